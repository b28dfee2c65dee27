import { ErrorCode, SqlError } from '../../core/errors.js';

/** A function that any thread can run: it is exported from its module, and takes and gives plain data. */
export interface Job<Input, Output> {
  /** From `engine/`, as compiled. */
  readonly module: string;
  readonly run: (input: Input) => Output;
}

export interface Request {
  readonly module: string;
  readonly name: string;
  readonly input: unknown;
}

export type Reply = { readonly output: unknown } | { readonly failure: Failure };

/** An error crosses to another thread without its class and its own fields, so they go beside it. */
interface Failure {
  readonly error: unknown;
  readonly fields: object;
  readonly isSqlError: boolean;
}

export function failureOf(error: unknown): Failure {
  return { error, fields: { ...(error as object) }, isSqlError: error instanceof SqlError };
}

export function errorOf({ error, fields, isSqlError }: Failure): unknown {
  const rebuilt = isSqlError ? new SqlError(ErrorCode.internal, (error as Error).message) : (error as object);
  return Object.assign(rebuilt, fields);
}
