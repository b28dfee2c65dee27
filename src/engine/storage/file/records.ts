import type { TableSchema } from '../../../core/schema.js';
import type { DatabaseDefinition, ViewDefinition } from '../../catalog/definitions.js';
import { join, type Sql, sql, text } from '../../duckdb/sql.js';
import type { RoughSpan } from '../time-span.js';

// What a database's file says of itself, as JSON in its table `records`. All of this is part of the stored format.

export const DATABASE_RECORD = -1;

export const CREATE_RECORDS = sql`records (id BIGINT NOT NULL, json VARCHAR NOT NULL)`;

/** Stored under `DATABASE_RECORD`. */
export interface DatabaseRecord {
  /** The last of the journal's records that the file has. */
  readonly sequence: number;
  readonly definition: DatabaseDefinition;
  readonly nextTableId: number;
  readonly views: readonly ViewDefinition[];
}

/** Stored under the id of a supertable or a family. */
export interface TableRecord {
  /** A supertable's is its whole `TableDefinition`. */
  readonly definition: TableSchema;
  readonly nextSubtableId: number;
  /** In the order of their ids. */
  readonly runs: readonly Run[];
}

/** Rows that were stored together, subtable by subtable. Its span and count take no account of later deletes. */
export interface Run extends RoughSpan {
  readonly id: number;
  readonly rowCount: number;
}

/** The UINTEGER column that has the id of each row's run. Being constant over long stretches, it takes no space. */
export const RUN = sql`run`;

export const rowCountOf = (runs: readonly Run[]): number => runs.reduce((total, run) => total + run.rowCount, 0);

export const nextRunId = (runs: readonly Run[]): number => (runs.at(-1)?.id ?? 0) + 1;

/** A record that replaces the one of its id, or its removal. */
export type RecordChange = readonly [id: number, record: DatabaseRecord | TableRecord | undefined];

/** Statements that change nothing, but give the next checkpoint something to do. Without that it does nothing at all. */
export function touchRecords(file: Sql): Sql[] {
  const records = sql`${file}.records`;
  const copies = sql`FROM ${records} WHERE id = ${DATABASE_RECORD}`;
  return [sql`INSERT INTO ${records} ${copies}`, sql`DELETE ${copies} AND rowid < (SELECT max(rowid) ${copies})`];
}

export function putRecords(file: Sql, changes: readonly RecordChange[]): Sql[] {
  if (changes.length === 0) return [];
  // Never UPDATE: DuckDB will not checkpoint after one until every older query has ended.
  const removal = sql`DELETE FROM ${file}.records WHERE id IN (${join(changes.map(([id]) => sql`${id}`))})`;
  const rows = changes.flatMap(([id, record]) => (record ? [sql`(${id}, ${text(JSON.stringify(record))})`] : []));
  return rows.length === 0 ? [removal] : [removal, sql`INSERT INTO ${file}.records VALUES ${join(rows)}`];
}
