import type { ColumnSchema, DatabaseSchema, TableSchema } from '../../core/schema.js';

// What the catalog records. These are plain data and part of the stored format. Times are milliseconds since 1970.

export interface DatabaseDefinition extends DatabaseSchema {
  readonly createdAt: number;
  /** The id of the user who created it. */
  readonly ownerId?: string;
  /** Rows older than this expire. */
  readonly keepMinutes: number;
  /** 2 syncs the journal every `walFsyncPeriodMs`, or before each acknowledgement when that is 0. */
  readonly walLevel: number;
  readonly walFsyncPeriodMs: number;
  /** TDengine's other options, by lower-case name: kept and shown, but meaningless to this store. */
  readonly otherOptions: Readonly<Record<string, string | number>>;
}

export interface ColumnDefinition extends ColumnSchema {
  /** As DESCRIBE shows them. The store chooses its own. */
  readonly compression?: { readonly encode: string; readonly compress: string; readonly level: string };
}

export interface TableDefinition extends TableSchema {
  readonly columns: readonly ColumnDefinition[];
  readonly nextColumnId: number;
  readonly createdAt: number;
  readonly alteredAt: number;
  /** A supertable's. A normal table's comment and TTL are those of its one subtable. */
  readonly comment: string | null;
  /** The ids of the columns named in SMA(…), which SHOW CREATE repeats. Every column has statistics. */
  readonly smaColumnIds?: readonly number[];
  readonly tagIndexes: readonly { readonly name: string; readonly tagId: number; readonly createdAt: number }[];
}

export interface SubtableDefinition {
  readonly name: string;
  readonly createdAt: number;
  /** The subtable is dropped this many days after its creation, or never when 0. */
  readonly ttlDays: number;
  readonly comment: string | null;
}

export interface ViewDefinition {
  readonly name: string;
  readonly query: string;
  readonly createdAt: number;
  readonly owner: string;
}
