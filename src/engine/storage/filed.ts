import { join, type Sql, sql } from '../duckdb/sql.js';
import type { Supply } from '../duckdb/supplied-rows.js';
import type { Database } from './database.js';
import { asNull, isAmong, noRows, whereClause } from './overlay-sql.js';
import { shapesOf, type TableShapes, without } from './shapes.js';
import type { TableData } from './table-data.js';

/** What the file has, in the table's present shape. It is one SELECT, since planning costs by the level. */
export function filedSql(
  { file }: Database,
  { shapes, filedDefinition, droppedIds }: TableData,
  kind: keyof TableShapes,
  conditions: readonly Sql[],
  supply: Supply,
): Sql {
  const shape = shapes[kind];
  if (file === undefined || filedDefinition === undefined) return noRows(shape);
  const added = new Set(without(shape.fields, shapesOf(filedDefinition)[kind].fields));
  const columns = shape.fields.map((field) => (added.has(field) ? asNull(field) : field.name));
  const isKept = droppedIds.length > 0 ? [sql`NOT (${isAmong(droppedIds, supply)})`] : [];
  return sql`SELECT ${join(columns)} FROM ${file.name}.${shape.name}${whereClause([...conditions, ...isKept])}`;
}

/** Where a read from this time starts. Rows past KEEP are hidden at once, though they are removed only now and then. */
export function earliestKept(database: Database, data: TableData, from: bigint | undefined): bigint | undefined {
  const oldestKept = database.contents.oldestKept();
  if (data.span.from > Number(oldestKept)) return from;
  return from === undefined || from < oldestKept ? oldestKept : from;
}
