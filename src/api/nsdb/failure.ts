import type { ContentfulStatusCode } from 'hono/utils/http-status';
import { type ErrorName, type SqlError, withoutPosition } from '../../core/errors.js';
import { isAnyOf } from '../collectors/statements.js';
import { Refusal } from '../http/refusal.js';

const NOT_AUTHORIZED: readonly ErrorName[] = [
  'authenticationFailed',
  'userNotFound',
  'userDisabled',
  'permissionDenied',
  'insufficientRights',
];
const BUSY: readonly ErrorName[] = ['overloaded', 'outOfMemory', 'networkUnavailable'];
const OUR_FAULTS: readonly ErrorName[] = ['internal', 'diskFull', 'fileDamaged'];

/** NSDb answers 403 to missing credentials too. `otherwise` is the route's status for what it was asked to do. */
export function statusOf(failure: SqlError, otherwise: ContentfulStatusCode): ContentfulStatusCode {
  if (failure instanceof Refusal) return failure.status === 401 ? 403 : failure.status;
  const isFor = (reasons: readonly ErrorName[]): boolean => isAnyOf(failure, reasons);
  if (isFor(NOT_AUTHORIZED)) return 403;
  if (isFor(BUSY)) return 503;
  return isFor(OUR_FAULTS) ? 500 : otherwise;
}

export function reasonOf(failure: SqlError): string {
  const reason = withoutPosition(failure).message;
  return statusOf(failure, 500) === 403 ? `not authorized: ${reason}` : reason;
}
