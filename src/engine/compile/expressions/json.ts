import type { DataType } from '../../../core/types.js';
import { type Sql, sql, text } from '../../duckdb/sql.js';

// A JSON value is held as its text, and JSON's null as NULL.

function pointerTo(key: string): Sql {
  return text(`/${key.replaceAll('~', '~0').replaceAll('/', '~1')}`);
}

export function jsonKey(tag: Sql, key: string): Sql {
  return sql`nullif(json_extract(${tag}, ${pointerTo(key)})::VARCHAR, 'null')`;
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

/** Sorts BOOLs before numbers, and numbers before text. */
export function jsonSortKeys(value: Sql): Sql[] {
  const rank = sql`CASE
    WHEN starts_with(${value}, '"') THEN 3
    WHEN ${value} IN ('true', 'false') THEN 1
    WHEN ${value} IS NOT NULL THEN 2 END`;
  return [rank, asNumber(value), sql`coalesce(${asText(value)}, ${value})`];
}

/** TDengine shows a number with nine decimals. */
export function shownJson(value: Sql): Sql {
  return sql`coalesce(printf('%.9f', ${asNumber(value)}), ${value})`;
}
