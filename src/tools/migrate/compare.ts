import type { Client } from '../../client/client.js';
import { checkComplete } from '../completeness.js';
import { type Advance, counted } from '../progress.js';
import { type Checksum, Checksums, sumOf } from './checksum.js';
import { copy, ROWS_PER_SLICE } from './copy.js';
import { onBoth, type Servers } from './servers.js';
import { rowCountOf, Slice } from './slice.js';

/** A late row may reach the source between a repair and its check. */
const MAX_REPAIRS = 3;

/** Compares the rows of a relation's tables, group after group, and keeps the totals. */
export class Comparison {
  tableCount = 0;
  rowCount = 0;
  checksum: Checksum = [0, 0];
  /** Sent again, because counts could not show that they had changed. */
  repairedRowCount = 0;
  /** Those in the target that are newer than their table's newest in the source, as after applications have moved. */
  newerRowCount = 0;
  /** By table, how it first differs. */
  readonly differences = new Map<string, string>();

  constructor(
    readonly servers: Servers,
    readonly mayRepair: boolean,
    readonly advance: Advance,
  ) {}

  note(table: string, difference: string): void {
    if (!this.differences.has(table)) this.differences.set(table, difference);
  }

  /** Each table is compared up to the row that is its newest in the source now, so the source may go on growing. */
  async add(all: Slice): Promise<void> {
    this.tableCount += all.tables.length;
    const expected = await all.count(this.servers.source);
    const [extents, extentsThere] = await onBoth(this.servers, (client) => all.extents(client));
    const rowCount = rowCountOf(extents.values());
    checkComplete('row', all.relation.name, expected, rowCount);

    const newest = BigInt64Array.from(all.tables, (table) => extents.get(table)?.last ?? all.from - 1n);
    const { from } = all.narrowedTo([...extents.values(), ...extentsThere.values()]);
    const whole = new Slice(all.relation, all.tables, from, all.narrowedTo(extents.values()).to);
    let comparedThere = 0;
    for (const slice of whole.split(Math.ceil(rowCount / ROWS_PER_SLICE) || 1)) {
      comparedThere += await this.#compare(slice, newest);
    }
    this.newerRowCount += Math.max(0, rowCountOf(extentsThere.values()) - comparedThere);
  }

  /** Resolves to the number of the target's rows that were compared. */
  async #compare(slice: Slice, newest: BigInt64Array, repairs = 0): Promise<number> {
    const { relation, tables, from, to } = slice;
    const [here, there] = await onBoth(this.servers, (client) => checksumsOf(client, slice, newest));
    const differing = tables.filter((_, table) => !here.agreesWith(there, table));
    if (differing.length > 0 && this.mayRepair && repairs < MAX_REPAIRS) {
      this.repairedRowCount += await copy(this.servers, new Slice(relation, differing, from, to));
      return this.#compare(new Slice(relation, tables, from, to), newest, repairs + 1);
    }

    tables.forEach((name, table) => {
      this.rowCount += here.rowCounts[table];
      this.checksum = sumOf(this.checksum, here.of(table));
      if (here.agreesWith(there, table)) return;
      const [count, countThere] = [here.rowCounts[table], there.rowCounts[table]];
      const what =
        count === countThere ? 'values differ' : `the source has ${counted(count, 'row')} and the target ${countThere}`;
      this.note(name, `${what} between the timestamps ${from} and ${to}`);
    });
    this.advance(here.rowCount);
    return there.rowCount;
  }
}

async function checksumsOf(client: Client, slice: Slice, newest: BigInt64Array): Promise<Checksums> {
  const expected = await slice.count(client);
  const checksums = new Checksums(slice.tables);
  let received = 0;
  for await (const batch of slice.rows(client)) {
    checksums.add(batch, newest);
    received += batch.rowCount;
  }
  checkComplete('row', slice.relation.name, expected, received);
  return checksums;
}
