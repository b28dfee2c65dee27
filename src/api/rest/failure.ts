import type { ContentfulStatusCode } from 'hono/utils/http-status';
import { ErrorCode, type SqlError } from '../../core/errors.js';
import type { HttpContext } from '../gateway.js';
import { JSON_HEADERS } from '../http/answer.js';
import { Refusal } from '../http/refusal.js';
import type { ApiOptions } from '../options.js';
import { shapeOf } from './shapes.js';

const BAD_STATEMENT: ReadonlySet<number> = new Set([
  ErrorCode.invalidInsert,
  ErrorCode.lineSyntax,
  ErrorCode.syntax,
  ErrorCode.timestampOutOfRange,
  ErrorCode.valueOutOfRange,
  ErrorCode.invalidFillRange,
]);

const OUT_OF_RESOURCES: ReadonlySet<number> = new Set([ErrorCode.overloaded, ErrorCode.outOfMemory]);

export function answerFailure(c: HttpContext, error: unknown, options: ApiOptions): Response {
  const failure = c.get('requestLog').failure(error);
  const status = statusOf(failure, options.httpCodeServerError);
  const mayRetry = status === 429 || status === 503;
  const headers = mayRetry ? { ...JSON_HEADERS, 'Retry-After': '1' } : JSON_HEADERS;
  return new Response(shapeOf(c.req.path, options).failure(failure), { status, headers });
}

/** The two status tables of TDengine's manual. */
function statusOf(failure: SqlError, httpCodeServerError: boolean): ContentfulStatusCode {
  if (failure instanceof Refusal) return failure.status;
  const { code } = failure;
  if (code >= ErrorCode.userExists && code <= ErrorCode.authenticationFailed) return 401;
  if (OUT_OF_RESOURCES.has(code)) return 503;
  if (!httpCodeServerError) return 200;
  if (BAD_STATEMENT.has(code)) return 400;
  return code === ErrorCode.networkUnavailable ? 502 : 500;
}
