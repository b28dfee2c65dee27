import type { Value, Vector } from '../../core/batch.js';
import type { DatabaseDefinition, SubtableDefinition, TableDefinition, ViewDefinition } from './definitions.js';

/** One step of a statement, already validated. A statement's steps apply in order, all or none. */
export type Change = { readonly database: string } & (CatalogChange | DropDatabase | WriteRows | DeleteRows);

export type CatalogChange =
  DefineDatabase | DefineTable | DropTable | CreateSubtables | AlterSubtable | DropSubtables | DefineView | DropView;

/** Creates the database, or replaces its options. */
export interface DefineDatabase {
  readonly kind: 'defineDatabase';
  readonly definition: DatabaseDefinition;
}

export interface DropDatabase {
  readonly kind: 'dropDatabase';
}

/**
 * Creates the table, or replaces the definition of its id: columns and tags are matched by id. A new normal table is
 * followed by the creation of its one subtable, which has the table's name.
 */
export interface DefineTable {
  readonly kind: 'defineTable';
  readonly table: TableDefinition;
}

export interface DropTable {
  readonly kind: 'dropTable';
  readonly tableId: number;
}

/** The subtables take consecutive ids from `firstId`, which is the table's next. */
export interface CreateSubtables {
  readonly kind: 'createSubtables';
  readonly tableId: number;
  readonly firstId: number;
  readonly subtables: readonly SubtableDefinition[];
  /** By tag id, one row a subtable. A tag that is left out is NULL. */
  readonly tags: ReadonlyMap<number, Vector>;
}

/** What is left out stays as it is. */
export interface AlterSubtable {
  readonly kind: 'alterSubtable';
  readonly tableId: number;
  readonly subtableId: number;
  readonly tags?: ReadonlyMap<number, Value>;
  readonly ttlDays?: number;
  readonly comment?: string | null;
}

export interface DropSubtables {
  readonly kind: 'dropSubtables';
  readonly tableId: number;
  readonly subtableIds: readonly number[];
}

export interface DefineView {
  readonly kind: 'defineView';
  readonly view: ViewDefinition;
}

export interface DropView {
  readonly kind: 'dropView';
  readonly name: string;
}

/** Rows in any order. A row whose key exists, here or earlier, overwrites the columns that it gives. */
export interface WriteRows {
  readonly kind: 'writeRows';
  readonly tableId: number;
  /** One a row. */
  readonly subtableIds: Uint32Array;
  /** By column id. The key columns are always given, without NULLs. */
  readonly columns: ReadonlyMap<number, Vector>;
}

/** Each index of the arrays is a range of time in one subtable. They are in the order of subtable and time. */
export interface DeleteRows {
  readonly kind: 'deleteRows';
  readonly tableId: number;
  readonly subtableIds: Uint32Array;
  /** Both inclusive. Two ranges are the same or do not overlap. */
  readonly from: BigInt64Array;
  readonly to: BigInt64Array;
  /** Under a composite key, the one key that each range deletes. Without them, it deletes all. */
  readonly keys?: Vector;
}
