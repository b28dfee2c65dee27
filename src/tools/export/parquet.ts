import type { ResultColumn } from '../../core/backend.js';
import type { Precision } from '../../core/time/precision.js';
import { type DataType, spellType, type TypeName } from '../../core/types.js';
import { openDuckDb, sqlName, sqlString } from '../duckdb.js';
import { ToolFailure } from '../failure.js';
import { type ExportedSchema, SCHEMA_KEY } from '../formats.js';

const SAME_MEANING: Readonly<Partial<Record<TypeName, string>>> = {
  BOOL: 'BOOLEAN',
  TINYINT: 'TINYINT',
  SMALLINT: 'SMALLINT',
  INT: 'INTEGER',
  BIGINT: 'BIGINT',
  'TINYINT UNSIGNED': 'UTINYINT',
  'SMALLINT UNSIGNED': 'USMALLINT',
  'INT UNSIGNED': 'UINTEGER',
  'BIGINT UNSIGNED': 'UBIGINT',
  FLOAT: 'FLOAT',
  DOUBLE: 'DOUBLE',
};

/** Room for a row of the largest BLOBs, in hexadecimal. */
const MAX_LINE_BYTES = 32 * 1024 * 1024;

/** Writes the rows of a CSV file that `csvFormat` made, with its times in UTC, as Parquet. */
export async function convertToParquet(
  csv: string,
  path: string,
  columns: readonly ResultColumn[],
  schema: ExportedSchema,
): Promise<void> {
  const inputs = columns.map((_, index) => `c${index}: 'VARCHAR'`);
  const outputs = columns.map(
    ({ name, type }, index) => `${typed(`c${index}`, type, schema.precision)} AS ${sqlName(name)}`,
  );
  const connection = await openDuckDb();
  try {
    await connection.run(`
      COPY (
        SELECT ${outputs.join(', ')}
        FROM read_csv(${sqlString(csv)}, columns = {${inputs.join(', ')}}, auto_detect = false, header = true,
          quote = '"', escape = '"', new_line = '\\n', allow_quoted_nulls = false, parallel = false,
          max_line_size = ${MAX_LINE_BYTES}, buffer_size = ${2 * MAX_LINE_BYTES})
      ) TO ${sqlString(path)} (FORMAT parquet, COMPRESSION zstd, USE_TMP_FILE false,
        KV_METADATA {${sqlString(SCHEMA_KEY)}: ${sqlString(JSON.stringify(schema))}})`);
  } catch (error) {
    throw new ToolFailure(`cannot write Parquet: ${(error as Error).message.split('\n')[0]}`);
  } finally {
    connection.closeSync();
  }
}

/** Text, JSON and geometries stay strings. DuckDB has nanoseconds only without a zone. */
function typed(text: string, type: DataType, precision: Precision): string {
  if (type.name === 'TIMESTAMP') return `${text}::${precision === 'ns' ? 'TIMESTAMP_NS' : 'TIMESTAMPTZ'}`;
  if (type.name === 'VARBINARY' || type.name === 'BLOB') return `unhex(${text}[3:])`;
  return `${text}::${type.name === 'DECIMAL' ? spellType(type) : (SAME_MEANING[type.name] ?? 'VARCHAR')}`;
}
