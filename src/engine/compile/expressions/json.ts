import type { DataType } from '../../../core/types.js';
import { type Sql, sql, text } from '../../duckdb/sql.js';
import { withDecimals } from '../../functions/conversion/numbers.js';
import type { Operand } from '../../functions/definition.js';

// A JSON value is held as its text. JSON's null is the text `null`, and so differs from a missing key.

function pointerTo(key: string): Sql {
  return text(`/${key.replaceAll('~', '~0').replaceAll('/', '~1')}`);
}

export function jsonKey(tag: Sql, key: string): Sql {
  return sql`json_extract(${tag}, ${pointerTo(key)})::VARCHAR`;
}

/** For IS NULL and COALESCE, to which JSON's null is NULL too. */
export function withoutJsonNull({ sql: value, type }: Operand): Sql {
  return type.name === 'JSON' ? sql`nullif(${value}, 'null')` : value;
}

export function jsonContains(tag: Sql, key: string): Sql {
  return sql`json_exists(${tag}, ${pointerTo(key)})`;
}

const asNumber = (value: Sql): Sql => sql`TRY_CAST(${value} AS DOUBLE)`;
const asBool = (value: Sql): Sql => sql`(CASE ${value} WHEN 'true' THEN true WHEN 'false' THEN false END)`;
const asText = (value: Sql): Sql =>
  sql`(CASE WHEN starts_with(${value}, '"') THEN json_extract_string(${value}, '$') END)`;

export function jsonAs(value: Sql, type: DataType): Sql {
  if (type.name === 'BOOL') return asBool(value);
  return type.name === 'DOUBLE' ? asNumber(value) : asText(value);
}

export function compareJson(comparator: Sql, a: Sql, b: Sql): Sql {
  const as = (read: (value: Sql) => Sql): Sql => sql`${read(a)} ${comparator} ${read(b)}`;
  return sql`coalesce(${as(asNumber)}, ${as(asText)}, ${as(asBool)})`;
}

/** Sorts null before BOOLs, those before numbers, and numbers before text. */
export function jsonSortKeys(value: Sql): Sql[] {
  const rank = sql`CASE
    WHEN starts_with(${value}, '"') THEN 3
    WHEN ${value} IN ('true', 'false') THEN 1
    WHEN ${value} = 'null' THEN 0
    WHEN ${value} IS NOT NULL THEN 2 END`;
  return [rank, asNumber(value), sql`coalesce(${asText(value)}, ${value})`];
}

/** TDengine shows a number with nine decimals. */
export function shownJson(value: Sql): Sql {
  return sql`coalesce(${withDecimals(asNumber(value), 9)}, ${value})`;
}
