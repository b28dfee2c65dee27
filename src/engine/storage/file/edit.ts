import type { Sql } from '../../duckdb/sql.js';
import type { RecordChange } from './records.js';

/** A change to a database's file, which is made in one transaction with others, and its echo in memory. */
export interface Edit {
  readonly statements: readonly Sql[];
  readonly record?: RecordChange;
  /** Is told how many rows the last of the statements changed. */
  readonly afterRun?: (rowsChanged: number) => void;
  /** Leaves memory in a state that is right both with and without the change, for the queries that meet the commit. */
  beforeCommit?(): void;
  /** With `isUnread`, no query is running, so none can be reading what the change makes obsolete. */
  afterCommit?(isUnread: boolean): void;
}
