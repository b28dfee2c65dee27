import duckdb from '@duckdb/node-bindings';
import type { Vector } from '../../core/batch.js';
import type { DataType } from '../../core/types.js';
import { messageOf } from './failures.js';
import { join, type Sql, sql } from './sql.js';
import { CHUNK_ROWS, logicalType, writeVector } from './vectors.js';

/** Rows in JavaScript's memory that DuckDB reads as a table. They must not change. */
export interface RowSource {
  readonly rowCount: number;
  readonly columns: readonly SourceColumn[];
}

export interface SourceColumn {
  readonly name: Sql;
  readonly type: DataType;
  /** The vector need only be good until the next call. Undefined stands for NULLs. */
  read(start: number, rowCount: number): Vector | undefined;
}

interface Supplied extends RowSource {
  /** When set, each column is a list, and DuckDB gets this many rows at a time as one row of lists. */
  readonly blockRows?: number;
}

interface Scan {
  readonly blockRows: number | undefined;
  readonly columns: readonly (SourceColumn | undefined)[];
  readonly rowCount: number;
  position: number;
}

const FUNCTION_NAME = sql`supplied_rows`;

const sources = new Map<number, Supplied>();
let nextSourceId = 0;

/** The sources of some statements. It must be released once they have started. */
export class Supply {
  private readonly ids: number[] = [];

  /** What to write after FROM. */
  add(source: RowSource): Sql {
    return this.register(source);
  }

  /**
   * As `add`, for a statement that reads every column, and blocks of rows in any order. Each of DuckDB's calls for
   * rows waits for a turn of the event loop, so a busy server keeps up only if the calls are few.
   */
  addInBlocks(source: RowSource, blockRows: number): Sql {
    const columns = source.columns.map(({ name }) => sql`unnest(${name}) AS ${name}`);
    return sql`(SELECT ${join(columns)} FROM ${this.register({ ...source, blockRows })})`;
  }

  release(): void {
    for (const id of this.ids.splice(0)) sources.delete(id);
  }

  private register(source: Supplied): Sql {
    const id = nextSourceId++;
    sources.set(id, source);
    this.ids.push(id);
    return sql`${FUNCTION_NAME}(${id})`;
  }
}

export function registerSuppliedRows(connection: duckdb.Connection): void {
  const table = duckdb.create_table_function();
  duckdb.table_function_set_name(table, FUNCTION_NAME);
  duckdb.table_function_add_parameter(table, duckdb.create_logical_type(duckdb.Type.DOUBLE));
  duckdb.table_function_supports_projection_pushdown(table, true);
  duckdb.table_function_set_bind(table, bind);
  duckdb.table_function_set_init(table, startScan);
  duckdb.table_function_set_function(table, (call, output) => {
    try {
      fill(output, duckdb.function_get_init_data(call) as Scan);
    } catch (error) {
      duckdb.function_set_error(call, messageOf(error));
    }
  });
  duckdb.register_table_function(connection, table);
}

function bind(call: duckdb.TableFunctionBindInfo): void {
  const source = sources.get(duckdb.get_double(duckdb.bind_get_parameter(call, 0)));
  if (source === undefined) {
    duckdb.bind_set_error(call, 'The rows are no longer supplied');
    return;
  }
  for (const { name, type } of source.columns) {
    const element = logicalType(type);
    duckdb.bind_add_result_column(call, name, source.blockRows ? duckdb.create_list_type(element) : element);
  }
  duckdb.bind_set_cardinality(call, source.rowCount, true);
  duckdb.bind_set_bind_data(call, source);
}

function startScan(call: duckdb.TableFunctionInitInfo): void {
  const source = duckdb.init_get_bind_data(call) as Supplied;
  const { rowCount, blockRows } = source;
  const columnAt = (_: unknown, index: number): SourceColumn | undefined =>
    source.columns[duckdb.init_get_column_index(call, index)];
  const columns = Array.from({ length: duckdb.init_get_column_count(call) }, columnAt);
  if (blockRows) duckdb.init_set_max_threads(call, Math.ceil(rowCount / blockRows));
  duckdb.init_set_init_data(call, { columns, rowCount, blockRows, position: 0 } satisfies Scan);
}

function fill(output: duckdb.DataChunk, scan: Scan): void {
  const rowCount = Math.min(scan.blockRows ?? CHUNK_ROWS, scan.rowCount - scan.position);
  for (let index = 0; rowCount > 0 && index < scan.columns.length; index++) {
    const vector = duckdb.data_chunk_get_vector(output, index);
    const target = scan.blockRows ? asOneList(vector, rowCount) : vector;
    writeVector(target, scan.columns[index]?.read(scan.position, rowCount), rowCount);
  }
  scan.position += rowCount;
  duckdb.data_chunk_set_size(output, scan.blockRows ? Math.min(rowCount, 1) : rowCount);
}

/** Makes the vector's first row a list, and returns the vector of its elements. */
function asOneList(vector: duckdb.Vector, length: number): duckdb.Vector {
  const offsetAndLength = BigUint64Array.of(0n, BigInt(length));
  duckdb.list_vector_reserve(vector, length);
  duckdb.list_vector_set_size(vector, length);
  duckdb.copy_data_to_vector(vector, 0, offsetAndLength.buffer, 0, offsetAndLength.byteLength);
  return duckdb.list_vector_get_child(vector);
}
