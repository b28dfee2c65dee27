import { FIXED_ARRAYS } from '../../../core/batch.js';
import { NORMAL_TABLE_SUBTABLE, type TableSchema } from '../../../core/schema.js';
import { firstAtLeast } from '../../../core/search.js';
import { isBinary } from '../../../core/types.js';
import type { TableDefinition } from '../../catalog/definitions.js';
import { type Cells, sliced } from '../../cells/cells.js';
import { join, type Sql, sql } from '../../duckdb/sql.js';
import { stretchTicks } from '../files/stretch.js';
import { type OldCatalog, type OldTable, SUBTABLE_ID, storedPlacesOf } from './old-catalog.js';
import { type OldFile, storedField, wholeNumber } from './old-file.js';

// Sorting a whole table would take memory or disk by its size. So it is read in slices, as its rows lie in the file,
// and each is sorted and written as one flush would be. Merges join them afterwards.

const SLICE_BYTES = 16 * 1024 * 1024;
/** A slice is made of whole steps of this many rows, or of fewer where so many might not fit in one. */
const MAX_STEP_ROWS = 8192;
const CELL_BYTES = Float64Array.BYTES_PER_ELEMENT;
/** What a string takes beside its characters. */
const TEXT_OVERHEAD_BYTES = 32;
/** The subtable, the stretch and the offset in it. */
const PLACING_CELLS = 3;
const TEXTS_PER_SUM = 64;

/** A range of a stored table's rows, by DuckDB's own numbers for them. */
interface Slice {
  readonly table: TableSchema;
  readonly start: number;
  end: number;
  rowCount: number;
  bytes: number;
}

/** Slices that fit in memory together, each of another stored table. */
export type Portion = readonly Readonly<Slice>[];

/** Rows of a user's table, in the order of subtable and key. */
export interface TableRows {
  readonly table: TableDefinition;
  readonly subtableIds: Float64Array;
  readonly stretches: Float64Array;
  readonly offsets: Cells;
  /** In the order of the table's. */
  readonly columns: readonly Cells[];
}

export async function planPortions(file: OldFile, catalog: OldCatalog): Promise<Portion[]> {
  const portions: Slice[][] = [];
  let room = 0;
  for (const { definition: table } of catalog.stored) {
    for (const step of await stepsOf(file, table)) {
      if (step.bytes > room) {
        portions.push([]);
        room = SLICE_BYTES;
      }
      room -= step.bytes;
      const portion = portions[portions.length - 1];
      const last = portion.at(-1);
      if (last?.table === table) {
        last.end = step.end;
        last.rowCount += step.rowCount;
        last.bytes += step.bytes;
      } else {
        portion.push(step);
      }
    }
  }
  return portions;
}

export function rowCountIn(portion: Portion): number {
  return portion.reduce((total, { rowCount }) => total + rowCount, 0);
}

/** In the order of the tables' ids. */
export async function readPortion(file: OldFile, catalog: OldCatalog, portion: Portion): Promise<TableRows[]> {
  const tables: TableRows[] = [];
  for (const slice of portion) for (const rows of await readSlice(file, catalog, slice)) tables.push(rows);
  return tables.sort((a, b) => a.table.id - b.table.id);
}

/** Texts are measured, since most are far shorter than their columns allow. */
async function stepsOf(file: OldFile, table: TableSchema): Promise<Slice[]> {
  const texts = table.columns.filter(({ type }) => FIXED_ARRAYS[type.name] === undefined);
  const fixedBytes = (PLACING_CELLS + table.columns.length) * CELL_BYTES + texts.length * TEXT_OVERHEAD_BYTES;
  const maxRowBytes = texts.reduce((bytes, { type }) => bytes + type.length, fixedBytes);
  const stepRows = Math.min(MAX_STEP_ROWS, Math.ceil(SLICE_BYTES / maxRowBytes));
  const lengths = texts.map(({ id, type }) => {
    const length = isBinary(type) ? sql`octet_length(c${id})` : sql`strlen(c${id}::VARCHAR)`;
    return sql`coalesce(${length}, 0)`;
  });
  const read = async (values: readonly Sql[]): Promise<Float64Array[]> => {
    const fields = [sql`rowid // ${stepRows}`, ...values].map(wholeNumber);
    const columns = await file.read(fields, sql`FROM rows_${table.id} GROUP BY 1 ORDER BY 1`);
    return columns.map(({ numbers }) => numbers);
  };

  const [numbers, rowCounts] = await read([sql`count(*)`]);
  const bytes = rowCounts.map((rowCount) => rowCount * fixedBytes);
  for (let first = 0; first < lengths.length && numbers.length > 0; first += TEXTS_PER_SUM) {
    const [, sums] = await read([sql`sum(${join(lengths.slice(first, first + TEXTS_PER_SUM), sql` + `)})`]);
    for (const [step, sum] of sums.entries()) bytes[step] += sum;
  }
  return Array.from(numbers, (number, step) => ({
    table,
    start: number * stepRows,
    end: (number + 1) * stepRows,
    rowCount: rowCounts[step],
    bytes: bytes[step],
  }));
}

async function readSlice(file: OldFile, catalog: OldCatalog, slice: Slice): Promise<TableRows[]> {
  const { table, start, end } = slice;
  const stored = table.columns.map(storedField);
  const keys = stored.slice(0, table.hasCompositeKey ? 2 : 1).map(({ value }) => value);
  const [time, ticks] = [keys[0], stretchTicks(catalog.definition.precision)];
  // DuckDB divides towards zero, and times before 1970 are negative.
  const stretch = wholeNumber(sql`${time} // ${ticks} - (${time} % ${ticks} < 0)::INTEGER`);
  const offset = wholeNumber(sql`(${time} % ${ticks} + ${ticks}) % ${ticks}`);
  const rows = sql`FROM rows_${table.id} WHERE rowid >= ${start} AND rowid < ${end} ORDER BY sid, ${join(keys)}`;
  const fields = [SUBTABLE_ID, stretch, offset, ...stored];
  const [{ numbers: ids }, { numbers: stretches }, offsets, ...columns] = await file.read(fields, rows);
  if (ids.length !== slice.rowCount) throw new Error(`its DuckDB file gave ${ids.length} of ${slice.rowCount} rows`);
  if (table.kind === 'supertable') {
    return [{ table: table as TableDefinition, subtableIds: ids, stretches, offsets, columns }];
  }

  const ofMember = (member: OldTable, from: number, to: number): TableRows => ({
    table: member.definition,
    subtableIds: new Float64Array(to - from).fill(NORMAL_TABLE_SUBTABLE),
    stretches: stretches.subarray(from, to),
    offsets: sliced(offsets, from, to),
    columns: storedPlacesOf(member).map((place) => sliced(columns[place], from, to)),
  });
  const members: TableRows[] = [];
  for (let from = 0; from < ids.length; ) {
    const to = firstAtLeast(ids, ids[from] + 1, from);
    const member = catalog.tables.get(ids[from]);
    // Any other rows are of a table that was dropped.
    if (member?.stored.definition === table) members.push(ofMember(member, from, to));
    from = to;
  }
  return members;
}
