import { ErrorCode, type ErrorName, SqlError } from '../../core/errors.js';
import { type Sql, sql, text } from './sql.js';

// A refusal that depends on the rows crosses DuckDB as an error message with this prefix.
const PREFIX = 'tidegate#';
const RAISED = new RegExp(`^Invalid Input Error: ${PREFIX}(\\d+) (.*)`, 's');

/** No SQL can guard the running total inside one of DuckDB's aggregates. */
const AGGREGATE_OVERFLOW = /^Out of Range Error: (Overflow in HUGEINT|(STDDEV|VAR|CORR).* is out of range)/;

export function encodeError(error: SqlError): string {
  return `${PREFIX}${error.code} ${error.message}`;
}

/** An expression that fails the statement when it is evaluated. */
export function raise(reason: ErrorName, message: string): Sql {
  return sql`error(${text(encodeError(new SqlError(ErrorCode[reason], message)))})`;
}

/** The refusal inside an error of DuckDB's, if it carries one. */
export function decodeError(message: string): SqlError | undefined {
  if (AGGREGATE_OVERFLOW.test(message)) return new SqlError('valueOutOfRange', 'the values are too large to aggregate');
  const match = RAISED.exec(message);
  return match ? new SqlError(Number(match[1]), match[2]) : undefined;
}
