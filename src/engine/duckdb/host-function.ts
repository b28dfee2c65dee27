import type { Batch, Vector } from '../../core/batch.js';
import type { DataType } from '../../core/types.js';
import type { Sql } from './sql.js';

/** A function that DuckDB lacks, and calls back into JavaScript for, a batch at a time. */
export interface HostFunction {
  readonly name: Sql;
  readonly takes: readonly DataType[];
  /** Any number of further arguments may follow, each of one of these types. Then `takes` are constants: only their first row is given. */
  readonly takesMore?: readonly DataType[];
  readonly returns: DataType;
  /** DuckDB makes each call, and none ahead of time. */
  readonly isVolatile?: boolean;
  /** Sees NULL arguments too. A `SqlError` that it throws reaches the user with its code. */
  compute(args: Batch): Vector;
}
