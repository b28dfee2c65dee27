import type { ContentfulStatusCode } from 'hono/utils/http-status';
import { type ErrorName, type SqlError, withoutPosition } from '../../core/errors.js';
import { isAnyOf, isLoginFailure, isTemporary } from '../../core/failure-kinds.js';
import { Refusal } from '../http/refusal.js';

const FORBIDDEN: readonly ErrorName[] = ['permissionDenied', 'insufficientRights'];
const OUR_FAULTS: readonly ErrorName[] = ['internal', 'diskFull', 'fileDamaged'];

/** NSDb answers 403 to missing credentials too. `otherwise` is the route's status for what it was asked to do. */
export function statusOf(failure: SqlError, otherwise: ContentfulStatusCode): ContentfulStatusCode {
  if (failure instanceof Refusal) return failure.status === 401 ? 403 : failure.status;
  const isFor = (reasons: readonly ErrorName[]): boolean => isAnyOf(failure, reasons);
  if (isLoginFailure(failure) || isFor(FORBIDDEN)) return 403;
  if (isTemporary(failure)) return 503;
  return isFor(OUR_FAULTS) ? 500 : otherwise;
}

export function reasonOf(failure: SqlError): string {
  const reason = withoutPosition(failure).message;
  return statusOf(failure, 500) === 403 ? `not authorized: ${reason}` : reason;
}
