import type { ColumnSchema, TableSchema } from '../../core/schema.js';
import { BIGINT, type DataType, INT, UINT, varchar } from '../../core/types.js';
import { join, physicalType, type Sql, sql } from '../duckdb/sql.js';
import {
  SUBTABLE_COMMENT,
  SUBTABLE_CREATED_AT,
  SUBTABLE_ID,
  SUBTABLE_NAME,
  SUBTABLE_TTL_DAYS,
  storedName,
} from './layout.js';

/** A column of a DuckDB table. Its id is that of a user's column or tag, or negative for one of the store's. */
export interface Field {
  readonly id: number;
  readonly name: Sql;
  readonly type: DataType;
}

/** The form of a DuckDB table. A table's rows and its subtables are buffered, merged and flushed alike. */
export interface Shape {
  readonly name: Sql;
  /** The subtable id; and for rows, the timestamp and any second key. */
  readonly keys: readonly Field[];
  readonly values: readonly Field[];
  /** The keys, then the values. */
  readonly fields: readonly Field[];
}

export interface TableShapes {
  readonly rows: Shape;
  /** A copy of each subtable's newest row. */
  readonly newest: Shape;
  readonly subtables: Shape;
}

export const ID_FIELD: Field = { id: -1, name: SUBTABLE_ID, type: UINT };
export const NAME_FIELD: Field = { id: -2, name: SUBTABLE_NAME, type: varchar(192) };
export const CREATED_AT_FIELD: Field = { id: -3, name: SUBTABLE_CREATED_AT, type: BIGINT };
export const TTL_FIELD: Field = { id: -4, name: SUBTABLE_TTL_DAYS, type: INT };
export const COMMENT_FIELD: Field = { id: -5, name: SUBTABLE_COMMENT, type: varchar(1024) };

const known = new WeakMap<TableSchema, TableShapes>();

export function shapesOf(table: TableSchema): TableShapes {
  let shapes = known.get(table);
  if (shapes === undefined) {
    const columns = table.columns.map(fieldOf);
    const keys = [ID_FIELD, ...columns.splice(0, table.hasCompositeKey ? 2 : 1)];
    const definition = [NAME_FIELD, CREATED_AT_FIELD, TTL_FIELD, COMMENT_FIELD];
    shapes = {
      rows: shape(sql`rows_${table.id}`, keys, columns),
      newest: shape(sql`newest_${table.id}`, keys, columns),
      subtables: shape(sql`subtables_${table.id}`, [ID_FIELD], [...definition, ...table.tags.map(fieldOf)]),
    };
    known.set(table, shapes);
  }
  return shapes;
}

function fieldOf(column: ColumnSchema): Field {
  return { id: column.id, name: storedName(column), type: column.type };
}

function shape(name: Sql, keys: readonly Field[], values: readonly Field[]): Shape {
  return { name, keys, values, fields: [...keys, ...values] };
}

export function fieldWithId({ name, fields }: Shape, id: number): Field {
  const field = fields.find((candidate) => candidate.id === id);
  if (field === undefined) throw new Error(`${name} has no field ${id}`);
  return field;
}

/** The timestamp of a shape of rows. */
export const timeOf = (rows: Shape): Field => rows.keys[1];

export const namesOf = (fields: readonly Field[]): Sql => join(fields.map((field) => field.name));

export const declare = (field: Field): Sql => sql`${field.name} ${physicalType(field.type)}`;

/** The fields of `fields` that `others` lacks. */
export function without(fields: readonly Field[], others: readonly Field[]): Field[] {
  if (fields === others) return [];
  const ids = new Set(others.map((field) => field.id));
  return fields.filter((field) => !ids.has(field.id));
}
