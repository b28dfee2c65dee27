import duckdb from '@duckdb/node-bindings';
import type { Batch, Vector } from '../../core/batch.js';
import { SqlError } from '../../core/errors.js';
import { messageOf } from '../../core/message-of.js';
import type { DataType } from '../../core/types.js';
import { encodeError } from './raised-errors.js';
import { join, physicalType, type Sql, sql, text } from './sql.js';
import { CHUNK_ROWS, logicalType, writeVector } from './vectors.js';

/** Rows that DuckDB reads from JavaScript as a table, any number of times. */
export interface RowSource {
  /** At least one. */
  readonly columns: readonly { readonly name: Sql; readonly type: DataType }[];
  expectedRows(): number;
  /** Starts from the first row, with the columns at these places. Each call of it should take a few milliseconds. */
  open(places: readonly number[]): Iterator<Batch>;
}

interface Supplied {
  readonly source: RowSource;
  /** Each column is then a list, and DuckDB gets a whole batch at a time as one row of lists. */
  readonly isInLists: boolean;
}

interface Wanted {
  readonly id: number;
  readonly layout: string;
}

interface Reading {
  readonly isInLists: boolean;
  readonly batches: Iterator<Batch>;
  batch: Batch | undefined;
  rowsDone: number;
}

const FUNCTION_NAME = sql`supplied_rows`;
const NOT_SUPPLIED = 'The rows are no longer supplied';

/** An id is the lowest that is free, so that like statements have the same text, and can share a plan. */
const sources = new Map<number, Supplied>();

/** The sources of one statement. It must be released once that has ended. */
export class Supply {
  private readonly ids: number[] = [];

  /** A SELECT of the rows, in their order. Only the columns that the statement uses are asked for. */
  add(source: RowSource): Sql {
    return this.select({ source, isInLists: false });
  }

  /**
   * As `add`, for many rows of which every column is used, in any order. Each of DuckDB's calls for rows waits for a
   * turn of the event loop, so a busy server keeps up only if the calls are few.
   */
  addInLists(source: RowSource): Sql {
    return this.select({ source, isInLists: true });
  }

  release(): void {
    for (const id of this.ids.splice(0)) sources.delete(id);
  }

  private select(supplied: Supplied): Sql {
    let id = 0;
    while (sources.has(id)) id++;
    sources.set(id, supplied);
    this.ids.push(id);
    const items = supplied.source.columns.map(({ name, type }) => {
      const value = supplied.isInLists ? sql`unnest(${name})` : name;
      return sql`${type.name === 'DECIMAL' ? sql`${value}::${physicalType(type)}` : value} AS ${name}`;
    });
    return sql`SELECT ${join(items)} FROM ${FUNCTION_NAME}(${id}, ${text(layoutOf(supplied))})`;
  }
}

/** All that a plan assumes of a source. It is in the statement's text, so that no other source gets that plan. */
function layoutOf({ source, isInLists }: Supplied): string {
  return `${isInLists ? 'lists' : 'values'} of ${source.columns.map(({ type }) => physicalType(type)).join()}`;
}

export function registerSuppliedRows(connection: duckdb.Connection): void {
  const table = duckdb.create_table_function();
  duckdb.table_function_set_name(table, FUNCTION_NAME);
  duckdb.table_function_add_parameter(table, duckdb.create_logical_type(duckdb.Type.DOUBLE));
  duckdb.table_function_add_parameter(table, duckdb.create_logical_type(duckdb.Type.VARCHAR));
  duckdb.table_function_supports_projection_pushdown(table, true);
  duckdb.table_function_set_bind(table, bind);
  duckdb.table_function_set_init(table, startReading);
  duckdb.table_function_set_function(table, (call, output) => {
    try {
      const reading = duckdb.function_get_init_data(call) as Reading;
      duckdb.data_chunk_set_size(output, reading.isInLists ? fillLists(output, reading) : fillChunk(output, reading));
    } catch (error) {
      duckdb.function_set_error(call, error instanceof SqlError ? encodeError(error) : messageOf(error));
    }
  });
  duckdb.register_table_function(connection, table);
}

function suppliedAs({ id, layout }: Wanted): Supplied | undefined {
  const supplied = sources.get(id);
  return supplied && layoutOf(supplied) === layout ? supplied : undefined;
}

function bind(call: duckdb.TableFunctionBindInfo): void {
  const id = duckdb.get_double(duckdb.bind_get_parameter(call, 0));
  const wanted: Wanted = { id, layout: duckdb.get_varchar(duckdb.bind_get_parameter(call, 1)) };
  const supplied = suppliedAs(wanted);
  if (supplied === undefined) {
    duckdb.bind_set_error(call, NOT_SUPPLIED);
    return;
  }
  for (const { name, type } of supplied.source.columns) {
    const element = logicalType(type);
    duckdb.bind_add_result_column(call, name, supplied.isInLists ? duckdb.create_list_type(element) : element);
  }
  duckdb.bind_set_cardinality(call, Math.ceil(supplied.source.expectedRows()), false);
  duckdb.bind_set_bind_data(call, wanted);
}

function startReading(call: duckdb.TableFunctionInitInfo): void {
  const supplied = suppliedAs(duckdb.init_get_bind_data(call) as Wanted);
  if (supplied === undefined) {
    duckdb.init_set_error(call, NOT_SUPPLIED);
    return;
  }
  const { source, isInLists } = supplied;
  // A statement that uses no column asks for one that is not among them.
  const placeAt = (_: unknown, index: number): number => {
    const place = duckdb.init_get_column_index(call, index);
    return place < source.columns.length ? place : 0;
  };
  const places = Array.from({ length: duckdb.init_get_column_count(call) }, placeAt);
  if (isInLists) duckdb.init_set_max_threads(call, Math.ceil(1 + source.expectedRows() / (16 * CHUNK_ROWS)));
  const reading: Reading = { isInLists, batches: source.open(places), batch: undefined, rowsDone: 0 };
  duckdb.init_set_init_data(call, reading);
}

/** Returns the number of rows, which is 0 only at the end. */
function fillChunk(output: duckdb.DataChunk, reading: Reading): number {
  while (reading.batch === undefined || reading.rowsDone === reading.batch.rowCount) {
    const next = reading.batches.next();
    if (next.done) return 0;
    reading.batch = next.value;
    reading.rowsDone = 0;
  }
  const { batch, rowsDone } = reading;
  const rowCount = Math.min(CHUNK_ROWS, batch.rowCount - rowsDone);
  batch.columns.forEach((vector, index) => {
    writeVector(duckdb.data_chunk_get_vector(output, index), rowsFrom(vector, rowsDone), rowCount);
  });
  reading.rowsDone += rowCount;
  return rowCount;
}

function fillLists(output: duckdb.DataChunk, { batches }: Reading): number {
  const next = batches.next();
  if (next.done) return 0;
  const { rowCount, columns } = next.value;
  const offsetAndLength = BigUint64Array.of(0n, BigInt(rowCount));
  columns.forEach((vector, index) => {
    const list = duckdb.data_chunk_get_vector(output, index);
    duckdb.list_vector_reserve(list, rowCount);
    duckdb.list_vector_set_size(list, rowCount);
    duckdb.copy_data_to_vector(list, 0, offsetAndLength.buffer, 0, offsetAndLength.byteLength);
    if (rowCount > 0) writeVector(duckdb.list_vector_get_child(list), vector, rowCount);
  });
  return 1;
}

/** `start` is a multiple of eight. */
function rowsFrom(vector: Vector, start: number): Vector {
  if (start === 0) return vector;
  const validity = vector.validity?.subarray(start / 8);
  return vector.kind === 'fixed'
    ? { kind: 'fixed', values: vector.values.subarray(start), validity }
    : { kind: 'bytes', offsets: vector.offsets.subarray(start), bytes: vector.bytes, validity };
}
