import duckdb from '@duckdb/node-bindings';
import type { Vector } from '../../core/batch.js';
import type { DataType } from '../../core/types.js';
import { messageOf } from './failures.js';
import { type Sql, sql } from './sql.js';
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

interface Scan {
  readonly columns: readonly (SourceColumn | undefined)[];
  readonly rowCount: number;
  position: number;
}

const FUNCTION_NAME = sql`supplied_rows`;

const sources = new Map<number, RowSource>();
let nextSourceId = 0;

/** The sources of some statements. It must be released once they have started. */
export class Supply {
  private readonly ids: number[] = [];

  /** What to write after FROM. */
  add(source: RowSource): Sql {
    const id = nextSourceId++;
    sources.set(id, source);
    this.ids.push(id);
    return sql`${FUNCTION_NAME}(${id})`;
  }

  release(): void {
    for (const id of this.ids.splice(0)) sources.delete(id);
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
  for (const { name, type } of source.columns) duckdb.bind_add_result_column(call, name, logicalType(type));
  duckdb.bind_set_cardinality(call, source.rowCount, true);
  duckdb.bind_set_bind_data(call, source);
}

function startScan(call: duckdb.TableFunctionInitInfo): void {
  const source = duckdb.init_get_bind_data(call) as RowSource;
  const columnAt = (_: unknown, index: number): SourceColumn | undefined =>
    source.columns[duckdb.init_get_column_index(call, index)];
  const columns = Array.from({ length: duckdb.init_get_column_count(call) }, columnAt);
  duckdb.init_set_init_data(call, { columns, rowCount: source.rowCount, position: 0 } satisfies Scan);
}

function fill(output: duckdb.DataChunk, scan: Scan): void {
  const rowCount = Math.min(CHUNK_ROWS, scan.rowCount - scan.position);
  if (rowCount > 0) {
    scan.columns.forEach((column, index) => {
      writeVector(duckdb.data_chunk_get_vector(output, index), column?.read(scan.position, rowCount), rowCount);
    });
  }
  scan.position += rowCount;
  duckdb.data_chunk_set_size(output, rowCount);
}
