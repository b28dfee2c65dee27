import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { WrittenRows } from '../../../core/backend.js';
import type { Batch, Vector } from '../../../core/batch.js';
import type { Destination } from '../../destination/destination.js';
import { describeMetric } from '../metrics.js';
import { type Write, withTags } from './new-rows.js';
import { MIN_REFRESH_MS, type Round, type Subscription } from './subscription.js';

/** The writes that may wait for the next round. Beyond either, rows are dropped, and the subscribers told so. */
const MAX_WAITING_ROWS = 500_000;
const MAX_WAITING_BYTES = 64 * 1024 * 1024;
/** What keeping a write costs apart from its vectors. */
const BYTES_PER_WRITE = 1024;
/** A feed rests this many times as long as its round took, so that it leaves most of the time to writes. */
const REST_PER_WORK = 4;
/** But one slow round must not silence it for long. */
const MAX_REST_MS = 5000;

/** Follows one metric for the subscriptions of one user. A write only leaves its rows here; rounds do the work. */
export class Feed {
  readonly #destination: Destination;
  readonly #metric: string;
  readonly #stopping = new AbortController();
  /** Each subscription, with the serial number of the last write before it. */
  readonly #subscriptions = new Map<Subscription, number>();
  #waiting = { writes: [] as Write[], rows: 0, bytes: 0, dropped: 0 };
  #lastSerial = 0;
  /** Resolves when the last subscription has left, and no query of the feed is running. */
  readonly finished: Promise<void>;

  constructor(destination: Destination, metric: string) {
    this.#destination = { ...destination, session: { ...destination.session, signal: this.#stopping.signal } };
    this.#metric = metric;
    const unfollow = destination.backend.follow(destination.database, (written) => this.#keep(written));
    this.finished = this.#run().finally(unfollow);
  }

  get isStopped(): boolean {
    return this.#stopping.signal.aborted;
  }

  add(subscription: Subscription): void {
    this.#subscriptions.set(subscription, this.#lastSerial);
    subscription.ended.addEventListener('abort', () => {
      this.#subscriptions.delete(subscription);
      if (this.#subscriptions.size === 0) this.#stopping.abort();
    });
  }

  #keep(written: WrittenRows): void {
    if (written.supertable !== undefined && written.supertable !== this.#metric) return;
    const waiting = this.#waiting;
    if (waiting.rows >= MAX_WAITING_ROWS || waiting.bytes >= MAX_WAITING_BYTES) {
      waiting.dropped += written.rows.rowCount;
      return;
    }
    const rows = { ...written.rows, columns: written.rows.columns.map(copyOf) };
    waiting.writes.push({ ...written, rows, serial: ++this.#lastSerial });
    waiting.rows += written.rows.rowCount;
    waiting.bytes += bytesOf(written.rows);
  }

  async #run(): Promise<void> {
    for (let rest = MIN_REFRESH_MS; ; ) {
      await sleep(rest, undefined, { signal: this.#stopping.signal }).catch(() => undefined);
      if (this.isStopped) return;
      const started = performance.now();
      await this.#round();
      rest = Math.min(MAX_REST_MS, Math.max(MIN_REFRESH_MS, (performance.now() - started) * REST_PER_WORK));
    }
  }

  /** Describing the metric anew finds new fields, and stops a user whose grant or password is gone. */
  async #round(): Promise<void> {
    const subscriptions = [...this.#subscriptions];
    const now = BigInt(Date.now());
    if (this.#waiting.writes.length > 0 || subscriptions.some(([subscription]) => subscription.isDue(now))) {
      const { writes, dropped } = this.#waiting;
      this.#waiting = { writes: [], rows: 0, bytes: 0, dropped: 0 };
      try {
        const metric = await describeMetric(this.#destination, this.#metric);
        const newRows = await withTags(writes, metric, this.#destination);
        const round: Round = { metric, newRows, dropped, now, destination: this.#destination, updates: new Map() };
        for (const [subscription, since] of subscriptions) {
          await subscription.take(round, since);
          await nextTurn();
        }
      } catch (error) {
        const missed = writes.reduce((rows, write) => rows + write.rows.rowCount, dropped);
        for (const [subscription] of subscriptions) subscription.fail(error, missed);
      }
    }
    // On a socket that is behind, the subscription that has waited longest goes first.
    subscriptions.sort(([a], [b]) => a.lastSentAt - b.lastSentAt);
    for (const [subscription] of subscriptions) subscription.sendIfDue();
  }
}

function bytesOf({ columns }: Batch): number {
  const sizes = columns.map((vector) => (vector.kind === 'fixed' ? vector.values : vector.bytes).byteLength);
  return sizes.reduce((sum, size) => sum + size, BYTES_PER_WRITE);
}

function copyOf(vector: Vector): Vector {
  const validity = vector.validity && Uint8Array.from(vector.validity);
  if (vector.kind === 'fixed') return { ...vector, values: vector.values.slice(), validity };
  return { ...vector, offsets: vector.offsets.slice(), bytes: Buffer.from(vector.bytes), validity };
}
