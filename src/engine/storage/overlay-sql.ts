import { UINT } from '../../core/types.js';
import { EMPTY, join, physicalType, type Sql, sql } from '../duckdb/sql.js';
import type { Supply } from '../duckdb/supplied-rows.js';
import type { Overlay } from './buffer/select.js';
import { givenName, type Selection } from './buffer/selection.js';
import { SUBTABLE_ID } from './layout.js';
import { type Field, namesOf, type Shape, timeOf } from './shapes.js';
import { surely, type TimeSpan } from './time-span.js';

// How buffered rows combine with those in the file. Queries read these SELECTs, and a flush stores them.
// `filed` is always a SELECT of the shape's fields.

/** DuckDB plans a list of up to this many constants more quickly than it reads them as a table. */
const MAX_LISTED_IDS = 256;

export const unionAll = (selects: readonly Sql[]): Sql => join(selects, sql` UNION ALL `);

export function where(select: Sql, conditions: readonly Sql[]): Sql {
  return conditions.length === 0 ? select : sql`FROM (${select})${whereClause(conditions)}`;
}

export function whereClause(conditions: readonly Sql[]): Sql {
  return conditions.length === 0 ? EMPTY : sql` WHERE ${join(conditions, sql` AND `)}`;
}

export function noRows(shape: Shape): Sql {
  return sql`SELECT ${join(shape.fields.map(asNull))} WHERE false`;
}

export function asNull({ name, type }: Field): Sql {
  return sql`NULL::${physicalType(type)} AS ${name}`;
}

export function within(shape: Shape, { from, to }: Partial<TimeSpan>): Sql[] {
  const conditions: Sql[] = [];
  if (from !== undefined) conditions.push(sql`${timeOf(shape).name} >= ${from}`);
  if (to !== undefined) conditions.push(sql`${timeOf(shape).name} <= ${to}`);
  return conditions;
}

/** Rules out most of the filed rows that cannot share a key with the selection, without a join. */
export function near(shape: Shape, selection: Selection): Sql[] {
  return shape.keys.length > 1 ? within(shape, surely(selection.span)) : [];
}

/** The ids must not be empty. */
export function isAmong(subtableIds: readonly number[], supply: Supply): Sql {
  if (subtableIds.length === 1) return sql`${SUBTABLE_ID} = ${subtableIds[0]}`;
  if (subtableIds.length <= MAX_LISTED_IDS) {
    const list = join(subtableIds.map((id) => sql`${id}`));
    // DuckDB uses the first to skip row groups, and only the second to leave other subtables' values unread.
    return sql`${SUBTABLE_ID} IN (${list}) AND list_contains([${list}]::UINTEGER[], ${SUBTABLE_ID})`;
  }
  const ids = Uint32Array.from(subtableIds);
  const source = supply.add({
    rowCount: ids.length,
    columns: [
      {
        name: SUBTABLE_ID,
        type: UINT,
        read: (start, count) => ({ kind: 'fixed', values: ids.subarray(start, start + count), validity: undefined }),
      },
    ],
  });
  return sql`${SUBTABLE_ID} IN (FROM ${source})`;
}

export function sameKeys(keys: readonly Field[], a: Sql, b: Sql): Sql {
  return join(
    keys.map(({ name }) => sql`${a}.${name} = ${b}.${name}`),
    sql` AND `,
  );
}

/** Buffered rows as they are, with NULL for what they left out, and a flag for each of `flagged`. */
export function buffered(
  fields: readonly Field[],
  selection: Selection,
  supply: Supply,
  flagged: readonly Field[] = [],
): Sql {
  const values = fields.map(({ name, type }) =>
    type.name === 'DECIMAL' ? sql`${name}::${physicalType(type)} AS ${name}` : name,
  );
  const source = supply.add(selection.source(fields, flagged));
  return sql`SELECT ${join([...values, ...flagged.map(givenName)])} FROM ${source}`;
}

/** Late rows, each with what it left out taken from the row that it overwrites. */
export function completed(shape: Shape, filed: Sql, late: Selection, supply: Supply): Sql {
  const partial = late.partialFields(shape);
  const rows = buffered(shape.fields, late, supply, partial);
  if (partial.length === 0) return rows;
  return sql`SELECT ${mergedFields(shape, partial)} FROM (${rows}) late
    LEFT JOIN (${where(filed, near(shape, late))}) filed ON ${sameKeys(shape.keys, sql`late`, sql`filed`)}`;
}

/** One row for each key. */
export function overlaid(shape: Shape, filed: Sql, { fresh, late }: Overlay, supply: Supply): Sql {
  const selects = [filed];
  if (late.rowCount > 0) {
    const lateKeys = buffered(shape.keys, late, supply);
    selects[0] = sql`FROM (${filed}) ANTI JOIN (${lateKeys}) USING (${namesOf(shape.keys)})`;
    selects.push(completed(shape, filed, late, supply));
  }
  if (fresh.rowCount > 0) selects.push(buffered(shape.fields, fresh, supply));
  return unionAll(selects);
}

/** Given each subtable's newest row in the file and in the buffer: the buffered ones that take the others' place. */
export function newerThanFiled(shape: Shape, filed: Sql, { fresh, late }: Overlay, supply: Supply): Sql | undefined {
  const selects: Sql[] = [];
  if (fresh.rowCount > 0) selects.push(buffered(shape.fields, fresh, supply));
  if (late.rowCount > 0) {
    const partial = late.partialFields(shape);
    const keyOf = (table: Sql): Sql => sql`row(${join(shape.keys.map(({ name }) => sql`${table}.${name}`))})`;
    selects.push(sql`SELECT ${mergedFields(shape, partial)} FROM (${buffered(shape.fields, late, supply, partial)}) late
      LEFT JOIN (${filed}) filed ON late.${SUBTABLE_ID} = filed.${SUBTABLE_ID}
      WHERE filed.${SUBTABLE_ID} IS NULL OR ${keyOf(sql`late`)} >= ${keyOf(sql`filed`)}`);
  }
  return selects.length > 0 ? unionAll(selects) : undefined;
}

function mergedFields(shape: Shape, partial: readonly Field[]): Sql {
  const isPartial = new Set(partial);
  const isSameRow = sameKeys(shape.keys, sql`late`, sql`filed`);
  const merged = (field: Field): Sql =>
    sql`CASE WHEN ${givenName(field)} THEN late.${field.name} WHEN ${isSameRow} THEN filed.${field.name} END`;
  return join(
    shape.fields.map(
      (field) => sql`${isPartial.has(field) ? merged(field) : sql`late.${field.name}`} AS ${field.name}`,
    ),
  );
}
