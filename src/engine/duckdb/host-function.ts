import type { Batch, Vector } from '../../core/batch.js';
import type { DataType } from '../../core/types.js';
import type { Sql } from './sql.js';

/** A function that DuckDB lacks, and calls back into JavaScript for, a batch at a time. */
export interface HostFunction {
  readonly name: Sql;
  readonly takes: readonly DataType[];
  readonly returns: DataType;
  /** Sees NULL arguments too. A `SqlError` that it throws reaches the user with its code. */
  compute(args: Batch): Vector;
}
