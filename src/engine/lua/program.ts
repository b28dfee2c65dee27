import type { Vector } from '../../core/batch.js';
import type { DataType } from '../../core/types.js';

// What crosses between the server's thread and the threads that run Lua.

/** One call of a function in one statement. */
export interface Program {
  /** The function that `source` defines or, without one, `source` is a script of `eval`. */
  readonly name?: string;
  readonly source: string;
  /** For each argument, whether it is a date-time. One takes two vectors: its ticks, and its ticks on the wall clock. */
  readonly dateTimes: readonly boolean[];
  readonly ticksPerSecond: number;
  readonly returns: DataType;
}

export interface Job {
  readonly program: Program;
  readonly rowCount: number;
  /** Of BOOL, BIGINT, DOUBLE or bytes. */
  readonly args: readonly Vector[];
  readonly maxBytes: number;
}

/** A worker's first message, before any outcome, is `ready`. */
export type Outcome = { readonly values: Vector } | { readonly failure: string };

/** The types in which results cross. Each output type is cast from one, and has been checked to fit. */
export type Carrier = 'BIGINT' | 'DOUBLE' | 'VARBINARY';

export function carrierOf({ name }: DataType): Carrier {
  if (name === 'FLOAT' || name === 'DOUBLE') return 'DOUBLE';
  return name === 'VARCHAR' || name === 'NCHAR' || name === 'VARBINARY' ? 'VARBINARY' : 'BIGINT';
}
