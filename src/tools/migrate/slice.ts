import type { Client } from '../../client/client.js';
import { qualifiedName } from '../../client/names.js';
import type { NamedBatch } from '../../core/backend.js';
import type { BytesVector } from '../../core/batch.js';
import { now, TICKS_PER_SECOND } from '../../core/time/precision.js';
import { INTEGER_RANGES } from '../../core/types.js';
import { quoteName } from '../../sql/names.js';
import type { Relation } from './plan.js';
import { listOf } from './subtables.js';

/** Rows this close to the end of KEEP are left out: they could expire between two statements. */
const EXPIRY_MARGIN_MINUTES = 10;
/** TDengine takes the very ends of the range for "no bound". */
const [START_OF_TIME, END_OF_TIME] = [INTEGER_RANGES.BIGINT.min + 2n, INTEGER_RANGES.BIGINT.max - 2n];

/** What one table has in a slice. */
export interface Extent {
  readonly rowCount: number;
  readonly first: bigint;
  readonly last: bigint;
}

/** By table. One without rows is left out. */
export type Extents = ReadonlyMap<string, Extent>;

export interface RowsOfTables extends NamedBatch {
  /** For each row, an index into the slice's `tables`. */
  readonly tableOfRow: Uint32Array;
}

export const rowCountOf = (extents: Iterable<Extent>): number =>
  [...extents].reduce((total, { rowCount }) => total + rowCount, 0);

/** The rows that some tables of one relation have between two times, both included. It means the same on any server. */
export class Slice {
  readonly from: bigint;

  constructor(
    readonly relation: Relation,
    readonly tables: readonly string[],
    from = START_OF_TIME,
    readonly to = END_OF_TIME,
  ) {
    const { precision, keepMinutes } = relation;
    const oldest = now(precision) - BigInt(keepMinutes - EXPIRY_MARGIN_MINUTES) * 60n * TICKS_PER_SECOND[precision];
    this.from = from > oldest ? from : oldest;
  }

  /** The shortest slice that holds those extents, with the same tables unless others are given. */
  narrowedTo(extents: Iterable<Extent>, tables = this.tables): Slice {
    let [from, to] = [this.to, this.from];
    for (const { first, last } of extents) {
      if (first < from) from = first;
      if (last > to) to = last;
    }
    return new Slice(this.relation, tables, from, to);
  }

  /** At most `count` slices of equal duration, the oldest first. Each is made when it is needed, and so knows KEEP. */
  *split(count: number): Generator<Slice> {
    const step = (this.to - this.from) / BigInt(count) + 1n;
    for (let from = this.from; from <= this.to; from += step) {
      yield new Slice(this.relation, this.tables, from, from + step > this.to ? this.to : from + step - 1n);
    }
  }

  count(client: Client): Promise<number> {
    return client.count(this.#clauses());
  }

  async extents(client: Client): Promise<Extents> {
    const time = quoteName(this.relation.columns[0].name);
    const rows = await client.rows(
      `SELECT tbname, COUNT(*), FIRST(${time}), LAST(${time}) FROM ${this.#clauses()} PARTITION BY tbname`,
    );
    const extents = new Map<string, Extent>();
    for (const [table, count, first, last] of rows) {
      if (count) extents.set(String(table), { rowCount: Number(count), first: first as bigint, last: last as bigint });
    }
    return extents;
  }

  /** In no particular order. */
  async *rows(client: Client): AsyncGenerator<RowsOfTables> {
    const fields = this.relation.columns;
    const result = await client.query(
      `SELECT tbname, ${fields.map(({ name }) => quoteName(name))} FROM ${this.#clauses()}`,
    );
    const indexOfTable = new Map(this.tables.map((table, index) => [table, index]));
    for await (const { rowCount, columns } of result.batches) {
      const tableOfRow = indexesOf(columns[0] as BytesVector, indexOfTable);
      yield { rowCount, fields, columns: columns.slice(1), tableOfRow };
    }
  }

  #clauses(): string {
    const { database, name, columns, tags } = this.relation;
    const time = quoteName(columns[0].name);
    const ofTables = tags.length === 0 ? '' : ` AND tbname IN ${listOf(this.tables)}`;
    return `${qualifiedName(database, name)} WHERE ${time} >= ${this.from} AND ${time} <= ${this.to}${ofTables}`;
  }
}

/** Neighbouring rows are mostly of one table, so a name is looked up only where it changes. */
function indexesOf({ bytes, offsets }: BytesVector, indexOfName: ReadonlyMap<string, number>): Uint32Array {
  const indexes = new Uint32Array(offsets.length - 1);
  for (let row = 0; row < indexes.length; row++) {
    const isRepeat =
      row > 0 && bytes.compare(bytes, offsets[row - 1], offsets[row], offsets[row], offsets[row + 1]) === 0;
    const index = isRepeat ? indexes[row - 1] : indexOfName.get(bytes.toString('utf8', offsets[row], offsets[row + 1]));
    if (index === undefined) throw new Error('a server gave rows of a table that it was not asked for');
    indexes[row] = index;
  }
  return indexes;
}
