import { availableParallelism } from 'node:os';
import type { Log } from '../../../core/log.js';
import { Slots } from '../../../core/slots.js';
import { UnderWay } from '../../../core/under-way.js';
import type { Job } from '../../threads/job.js';
import { threads } from '../../threads/pool.js';
import { damageIn } from '../scan/source.js';

/** Work on fewer bytes of rows than this takes a few milliseconds, and is done where it is asked for. */
const MAX_INLINE_BYTES = 64 * 1024;

/** What the databases of a store share. */
export class Shared {
  /** While files are being copied, none is removed. */
  readonly backups = new UnderWay();
  readonly flushes = new Slots(Math.max(1, availableParallelism() >> 1));
  /** Merges can wait, and so take the memory and the thread of one at most. */
  readonly merges = new Slots(1);
  /** Since the store was opened. A write does not look for the row that it replaces: flushes and merges find those. */
  readonly totals = { rowsWritten: 0, rowsOverwritten: 0, flushes: 0, merges: 0 };
  /** By database and table, the files in which a read has met damage. */
  readonly damage = new Map<string, Map<string, Set<string>>>();

  constructor(readonly log: Log) {}

  /** `bytes` says about how many bytes of rows the job goes through. */
  async run<Input, Output>(job: Job<Input, Output>, input: Input, bytes: number, slots: Slots): Promise<Output> {
    if (bytes <= MAX_INLINE_BYTES) return job.run(input);
    return slots.run(() => threads.run(job, input));
  }

  /** If the error tells of damage that is not known yet, logs it and keeps it for the metrics. */
  noteDamage(error: unknown): void {
    const damage = damageIn(error);
    if (damage === undefined) return;
    const tables = this.damage.get(damage.database) ?? new Map<string, Set<string>>();
    const files = tables.get(damage.table) ?? new Set();
    if (!files.has(damage.file)) this.log.error(damage, (error as Error).message);
    this.damage.set(damage.database, tables.set(damage.table, files.add(damage.file)));
  }
}
