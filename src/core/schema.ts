import type { Precision } from './time/precision.js';
import type { DataType } from './types.js';

export interface ColumnSchema {
  /** Unique among the table's columns and tags, never reused, and unchanged by a rename. */
  readonly id: number;
  readonly name: string;
  readonly type: DataType;
}

/** What rows are stored under: a supertable, or a normal table, which has no tags. */
export interface TableSchema {
  /** Unique in its database, and never reused. */
  readonly id: number;
  readonly name: string;
  readonly kind: 'supertable' | 'normal';
  /** The first is the row's timestamp. */
  readonly columns: readonly ColumnSchema[];
  readonly tags: readonly ColumnSchema[];
  /** The second column is a key too, so a subtable may hold several rows of one timestamp. */
  readonly hasCompositeKey: boolean;
}

export interface DatabaseSchema {
  readonly name: string;
  readonly precision: Precision;
}

/** Of a table with its tags, and of an answer. */
export const MAX_COLUMNS = 4096;

/** The longest COMMENT of a table. */
export const MAX_COMMENT_BYTES = 1024;

/** A normal table stores its rows as the one subtable with this id. */
export const NORMAL_TABLE_SUBTABLE = 0;

/** A name that stands for stored rows. */
export interface StoredRelation {
  readonly kind: 'stored';
  readonly database: DatabaseSchema;
  readonly name: string;
  readonly table: TableSchema;
  /** Set for a subtable and a normal table; absent for a supertable. */
  readonly subtableId?: number;
}

/** A table of `information_schema` or `performance_schema`. */
export interface SystemRelation {
  readonly kind: 'system';
  readonly database: DatabaseSchema;
  readonly name: string;
  readonly columns: readonly ColumnSchema[];
  /** By column name, the only values that the query keeps. Rows with others need not be made. */
  readonly wanted?: ReadonlyMap<string, readonly string[]>;
}

export interface ViewRelation {
  readonly kind: 'view';
  readonly database: DatabaseSchema;
  readonly name: string;
  /** The text of its SELECT, whose bare table names belong to the view's database. */
  readonly query: string;
}

export type Relation = StoredRelation | SystemRelation | ViewRelation;
