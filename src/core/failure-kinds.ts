import { ErrorCode, type ErrorName, SqlError } from './errors.js';

export function isAnyOf(error: unknown, reasons: readonly ErrorName[]): error is SqlError {
  return error instanceof SqlError && reasons.some((reason) => ErrorCode[reason] === error.code);
}

export function isMissingTable(error: unknown): boolean {
  return isAnyOf(error, ['tableNotFound', 'supertableNotFound', 'tableLookupFailed']);
}

/** Whether a failure says only that a database or a table is not there. */
export function isMissing(error: unknown): boolean {
  return isMissingTable(error) || isAnyOf(error, ['databaseNotFound', 'invalidName']);
}

/** Whether the same request may well succeed in a moment. */
export function isTemporary(error: unknown): boolean {
  return isAnyOf(error, ['overloaded', 'outOfMemory', 'networkUnavailable']);
}

export function isLoginFailure(error: unknown): boolean {
  return isAnyOf(error, ['authenticationFailed', 'userNotFound', 'userDisabled']);
}

/** The same for an unknown user as for a wrong password, so that it tells nobody which names exist. */
export function wrongCredentials(): SqlError {
  return new SqlError('authenticationFailed', 'Authentication failure');
}
