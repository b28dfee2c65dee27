import type { DatabaseDefinition, TableDefinition, ViewDefinition } from '../../catalog/definitions.js';
import { type Sql, sql, text } from '../../duckdb/sql.js';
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

/** Stored under the table's id. */
export interface TableRecord {
  readonly definition: TableDefinition;
  readonly nextSubtableId: number;
  /** In the order of their ids. */
  readonly runs: readonly Run[];
}

/** Rows that were stored together, sorted by key. Its span and count take no account of later deletes. */
export interface Run extends RoughSpan {
  readonly id: number;
  readonly rowCount: number;
}

/** The UINTEGER column that has the id of each row's run. Being constant over long stretches, it takes no space. */
export const RUN = sql`run`;

export const nextRunId = (runs: readonly Run[]): number => (runs.at(-1)?.id ?? 0) + 1;

/** Replaces a record, or removes it. */
export function putRecord(file: Sql, id: number, record: DatabaseRecord | TableRecord | undefined): Sql {
  // Never UPDATE: DuckDB will not checkpoint after one until every older query has ended.
  const removal = sql`DELETE FROM ${file}.records WHERE id = ${id}`;
  if (record === undefined) return removal;
  return sql`${removal}; INSERT INTO ${file}.records VALUES (${id}, ${text(JSON.stringify(record))})`;
}
