import type { Duration } from '../../core/time/duration.js';
import type { DataType } from '../../core/types.js';
import type { Span } from '../syntax/tokens.js';
import type { Expression, Query, SelectItem, TableName } from './query-tree.js';

// A statement as it was written. Nothing has been looked up, and no value has been held to its range.

export interface Name {
  readonly name: string;
  readonly span: Span;
}

export type Statement =
  | { readonly kind: 'query'; readonly query: Query }
  | { readonly kind: 'explain'; readonly query: Query; readonly analyze: boolean; readonly into?: InsertInto }
  | { readonly kind: 'delete'; readonly table: TableName; readonly where: Expression | undefined }
  | { readonly kind: 'killQuery'; readonly id: string }
  | { readonly kind: 'resetQueryCache' }
  | DatabaseStatement
  | TableStatement
  | FunctionStatement
  | UserStatement
  | ShowStatement;

export type StatementOf<Kind extends Statement['kind']> = Statement & { readonly kind: Kind };

export type DatabaseStatement = { readonly database: Name } & (
  | { readonly kind: 'createDatabase'; readonly ifNotExists: boolean; readonly options: readonly DatabaseOption[] }
  | { readonly kind: 'alterDatabase'; readonly options: readonly DatabaseOption[] }
  | { readonly kind: 'dropDatabase'; readonly ifExists: boolean }
  | { readonly kind: 'use' | 'flush' | 'trim' | 'compact' }
);

/** Its name is in small letters. */
export interface DatabaseOption extends Name {
  readonly values: readonly (bigint | string | Duration)[];
}

export type TableStatement =
  | {
      readonly kind: 'createTable';
      readonly table: TableName;
      readonly ifNotExists: boolean;
      readonly columns: readonly ColumnDeclaration[];
      /** None for a normal table. */
      readonly tags: readonly ColumnDeclaration[];
      readonly options: TableOptions;
    }
  | {
      readonly kind: 'alterTable';
      readonly table: TableName;
      readonly supertableOnly: boolean;
      readonly alteration: Alteration;
    }
  | { readonly kind: 'dropTables'; readonly tables: readonly Dropped[] }
  | ({ readonly kind: 'dropSupertable' | 'dropIndex' | 'dropView' } & Dropped)
  | {
      readonly kind: 'createIndex';
      readonly index: TableName;
      readonly ifNotExists: boolean;
      readonly table: TableName;
      readonly tags: readonly Name[];
    }
  | { readonly kind: 'createView'; readonly view: TableName; readonly orReplace: boolean; readonly query: Query };

export interface Dropped {
  readonly name: TableName;
  readonly ifExists: boolean;
}

export interface ColumnDeclaration extends Name {
  readonly type: DataType;
  readonly isKey: boolean;
  readonly compression: CompressionOptions;
}

/** In small letters. */
export interface CompressionOptions {
  readonly encode?: string;
  readonly compress?: string;
  readonly level?: string;
}

export interface TableOptions {
  readonly comment?: string;
  readonly ttlDays?: bigint;
  readonly smaColumns?: readonly Name[];
}

export type ColumnRole = 'column' | 'tag';

export type Alteration =
  | { readonly kind: 'add'; readonly role: ColumnRole; readonly column: ColumnDeclaration }
  | { readonly kind: 'drop'; readonly role: ColumnRole; readonly column: Name }
  | { readonly kind: 'widen'; readonly role: ColumnRole; readonly column: Name; readonly type: DataType }
  | { readonly kind: 'rename'; readonly role: ColumnRole; readonly column: Name; readonly to: Name }
  | { readonly kind: 'compress'; readonly role: 'column'; readonly column: Name; readonly options: CompressionOptions }
  /** A value is left as its place in the text, to be read as INSERT reads it once the tag's type is known. */
  | { readonly kind: 'setTags'; readonly assignments: readonly { readonly tag: Name; readonly value: Span }[] }
  | { readonly kind: 'options'; readonly options: TableOptions };

export interface UserSwitches {
  readonly enable?: boolean;
  readonly sysinfo?: boolean;
  readonly createdb?: boolean;
}

export type FunctionStatement = { readonly function: Name } & (
  | {
      readonly kind: 'createFunction';
      /** In Lua. */
      readonly source: string;
      readonly returns: DataType;
      readonly orReplace: boolean;
      readonly ifNotExists: boolean;
    }
  | { readonly kind: 'dropFunction'; readonly ifExists: boolean }
);

export type UserStatement = { readonly user: Name } & (
  | { readonly kind: 'createUser'; readonly password: string; readonly switches: UserSwitches }
  | { readonly kind: 'alterUser'; readonly password: string | undefined; readonly switches: UserSwitches }
  | { readonly kind: 'dropUser' }
  | {
      readonly kind: 'grant' | 'revoke';
      readonly privileges: readonly ('read' | 'write')[];
      /** Each is absent where the statement has a star. */
      readonly database: Name | undefined;
      readonly table: Name | undefined;
    }
);

export type ShowStatement =
  | { readonly kind: 'describe' | 'showTags' | 'showIndexes'; readonly table: TableName }
  | { readonly kind: 'showCreateTable'; readonly table: TableName; readonly as: 'table' | 'stable' | 'view' }
  | { readonly kind: 'showTableTags'; readonly table: TableName; readonly items: readonly SelectItem[] }
  | { readonly kind: 'showCreateDatabase'; readonly database: Name }
  | { readonly kind: 'showDatabases'; readonly which: 'all' | 'user' | 'system' }
  | {
      readonly kind: 'showNames';
      readonly which: 'tables' | 'normal' | 'child' | 'stables' | 'views';
      readonly database: Name | undefined;
      readonly like: string | undefined;
    }
  | { readonly kind: 'showAlive' | 'showVgroups' | 'showTsmas'; readonly database: Name | undefined }
  | { readonly kind: 'showVnodes'; readonly dnode: bigint | undefined }
  | {
      readonly kind: 'showVariables';
      readonly of: 'cluster' | 'local' | bigint;
      readonly like: string | undefined;
    }
  /** Its words in capitals, such as `USER PRIVILEGES`. */
  | { readonly kind: 'showListing'; readonly listing: string };

/** Where the INSERT … SELECT of an EXPLAIN would put its rows. */
export interface InsertInto {
  readonly table: TableName;
  readonly columns: readonly Name[] | undefined;
}
