import * as types from '../../core/types.js';
import type { TextRow } from '../cell-text.js';
import { openDuckDb, sqlName, sqlString } from '../duckdb.js';
import { ToolFailure } from '../failure.js';
import { type ExportedSchema, SCHEMA_KEY } from '../formats.js';
import type { Advance } from '../progress.js';
import type { Source, SourceRecord } from './source.js';

const TYPES: Readonly<Record<string, types.DataType>> = {
  BOOLEAN: types.BOOL,
  TINYINT: types.TINYINT,
  SMALLINT: types.SMALLINT,
  INTEGER: types.INT,
  BIGINT: types.BIGINT,
  UTINYINT: types.UTINYINT,
  USMALLINT: types.USMALLINT,
  UINTEGER: types.UINT,
  UBIGINT: types.UBIGINT,
  FLOAT: types.FLOAT,
  DOUBLE: types.DOUBLE,
  BLOB: types.varbinary(0),
};

export async function openParquet(path: string): Promise<Source> {
  // DuckDB takes a path for a pattern, and for columns where a folder is called key=value.
  const file = sqlString(path.replace(/[*?[]/g, '[$&]'));
  const table = `read_parquet(${file}, hive_partitioning = false)`;
  const columns = (await allOf(`DESCRIBE FROM ${table}`)) as string[][];
  const [[rowCount]] = await allOf(`SELECT count(*)::VARCHAR FROM ${table}`);
  const [described] = await allOf(`SELECT decode(value) FROM parquet_kv_metadata(${file}) WHERE key = '${SCHEMA_KEY}'`);
  const schema: ExportedSchema | undefined = described && JSON.parse(String(described[0]));
  const declared = [...(schema?.columns ?? []), ...(schema?.tags ?? [])];

  async function* records(advance: Advance): AsyncGenerator<SourceRecord> {
    const texts = columns.map(([name, type]) => asText(sqlName(name), type, schema !== undefined));
    let line = 0;
    for await (const rows of chunksOf(`SELECT ${texts.join(', ')} FROM ${table}`)) {
      for (const cells of rows) yield { line: ++line, cells };
      advance(rows.length);
    }
  }

  const fields = columns.map(([name, type]) => ({
    name,
    type: declared.find((field) => field.name === name)?.type ?? typeOf(type),
    holdsStrings: type === 'VARCHAR',
  }));
  return { fields, unit: 'row', size: Number(rowCount), usualMark: 'point', schema, notices: [], records };
}

function typeOf(name: string): types.DataType | undefined {
  const [, digits, scale] = /^DECIMAL\((\d+),(\d+)\)$/.exec(name) ?? [];
  if (digits !== undefined) return types.decimal(Number(digits), Number(scale));
  return /^(TIMESTAMP[\w ]*|DATE)$/.test(name) ? types.TIMESTAMP : TYPES[name];
}

/** A timestamp without a zone is a wall-clock time, except in our own exports, which are in UTC. */
function asText(column: string, type: string, isOurs: boolean): string {
  if (type === 'BLOB') return `'\\x' || hex(${column})`;
  return type === 'TIMESTAMP_NS' && isOurs ? `${column}::VARCHAR || 'Z'` : `${column}::VARCHAR`;
}

async function allOf(query: string): Promise<TextRow[]> {
  const all: TextRow[] = [];
  for await (const rows of chunksOf(query)) all.push(...rows);
  return all;
}

async function* chunksOf(query: string): AsyncGenerator<TextRow[]> {
  const connection = await openDuckDb();
  try {
    yield* (await connection.stream(query)).yieldRows() as AsyncIterable<TextRow[]>;
  } catch (error) {
    throw new ToolFailure(`cannot read the file as Parquet: ${(error as Error).message.split('\n')[0]}`);
  } finally {
    connection.closeSync();
  }
}
