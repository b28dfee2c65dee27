import type { Batch } from '../../core/batch.js';
import type { Metric } from '../../core/metrics.js';
import type { DataType } from '../../core/types.js';
import type { Catalog } from '../catalog/catalog.js';
import type { Change } from '../catalog/changes.js';
import type { Sql } from '../duckdb/sql.js';
import type { HeldRows } from './cache/held-rows.js';
import type { HeldRange } from './cache/memory-reader.js';
import type { Reader, StoredTable } from './reader.js';
import type { Summaries } from './summaries.js';
import type { TimeSpan } from './time-span.js';

export interface ChangePlan {
  readonly changes: readonly Change[];
}

export interface QueryPlan {
  readonly sql: Sql;
  /** The statement's columns have these types' physical types, but a DECIMAL is given as its digits. */
  readonly types: readonly DataType[];
}

/** What memory knows of a table's rows at this moment, for choosing how to read them. */
export interface Survey {
  /** An estimate, of all its subtables. */
  readonly rowCount: number;
  /** No row that can be read lies outside it. Undefined means no rows. */
  readonly span: TimeSpan | undefined;
  /** As `span`, of the subtables that were asked about. */
  readonly chosenSpan: TimeSpan | undefined;
  /** Rows before this are past KEEP. */
  readonly oldestKept: bigint;
  readonly summaries: Summaries;
}

export interface DeletePlan {
  readonly table: StoredTable;
  /** Selects the subtable id and the key columns of the rows to delete, under their stored names. */
  readonly keys: Sql;
}

/**
 * The durable databases.
 *
 * Each operation takes a `plan` function and calls it once, synchronously, at a moment when no schema change is under
 * way, so what `plan` reads in the catalog still holds when its result is acted on. What it throws refuses the
 * operation, and nothing is changed.
 */
export interface Store {
  readonly catalog: Catalog;
  /** Resolves once the changes would survive the death of the process, and every later query sees them. */
  commit<Plan extends ChangePlan>(plan: () => Plan): Promise<Plan>;
  /** Sets what is called with the changes of each commit, just before it resolves. */
  afterCommit(listener: (changes: readonly Change[]) => void): void;
  /** Resolves once the statement has started without error. The batches follow `ResultSet.batches`' rules. */
  query<Plan extends QueryPlan>(
    plan: (reader: Reader) => Plan,
    signal: AbortSignal,
  ): Promise<{ plan: Plan; batches: AsyncIterable<Batch> }>;
  /** As `query`, with less overhead, for a statement whose answer is small. A flush waits for it to end. */
  read(plan: (reader: Reader) => QueryPlan, signal: AbortSignal): Promise<Batch[]>;
  /** Rows without DuckDB, if memory has them all. */
  held(table: StoredTable, range: HeldRange): HeldRows | undefined;
  survey(table: StoredTable, subtableIds?: readonly number[]): Survey;
  /** As durable as `commit`. Resolves to the number of rows deleted. `signal` stops it until it has found them. */
  deleteRows(plan: (reader: Reader) => DeletePlan, signal: AbortSignal): Promise<number>;
  /** Moves a database's buffered rows to its file, and empties its journal. */
  flush(database: string): Promise<void>;
  /** Flushes, then rewrites the rows in long runs for each subtable. */
  compact(database: string): Promise<void>;
  /** Drops the rows past KEEP and the subtables past their TTL. It also runs by itself. */
  expire(database: string): Promise<void>;
  metrics(): Promise<Metric[]>;
  close(): Promise<void>;
}
