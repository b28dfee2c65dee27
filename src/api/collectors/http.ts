import type { ContentfulStatusCode } from 'hono/utils/http-status';
import type { Credentials } from '../../core/backend.js';
import type { ErrorName, SqlError } from '../../core/errors.js';
import { isAnyOf, isLoginFailure, isTemporary } from '../../core/failure-kinds.js';
import type { Destination } from '../destination/destination.js';
import type { Gateway, HttpContext } from '../gateway.js';
import { JSON_HEADERS } from '../http/answer.js';
import { Refusal } from '../http/refusal.js';
import { sessionOf } from '../http/session.js';
import { type Refusals, RefusedPoints } from './refusals.js';
import { badPoint } from './series.js';

const MAX_TTL_DAYS = 2 ** 31 - 1;

/**
 * A collector sends a batch again after a 5xx, and drops it after a 400. So 400 is only for what is wrong with the
 * batch itself; a missing database, say, is 500, and the data arrives once it is created.
 */
const STATUSES: readonly (readonly [ContentfulStatusCode, readonly ErrorName[]])[] = [
  [400, ['lineSyntax', 'invalidInsert', 'timestampOutOfRange', 'valueTooLong', 'wrongValueType', 'invalidName']],
  [400, ['rowTooLong', 'tagsTooLong', 'tooManyColumns', 'wrongTagCount', 'invalidColumnLength', 'invalidRegex']],
  [400, ['notASupertable', 'tableInOtherSupertable', 'invalidOperation', 'invalidAlter', 'jsonTagNotAlone']],
  [400, ['unknownColumn', 'unknownTag', 'singleSupertableDatabase', 'badRequest']],
  [403, ['permissionDenied']],
];

/** Lets a request in, by its Authorization header unless `credentials` came some other way. */
export async function destinationOf(
  c: HttpContext,
  { authenticator, backend, options }: Gateway,
  database: string | undefined,
  given?: Credentials,
): Promise<Destination> {
  const { incoming } = c.env;
  if (given !== undefined) await authenticator.check(given, incoming.socket);
  const credentials = given ?? (await authenticator.checkRequest(incoming));
  c.get('requestLog').user = credentials.user;
  if (!database) throw badParameter('the database is missing: add ?db=DATABASE to the URL');
  const session = sessionOf(c, credentials, database, options.timezone);
  return {
    backend,
    session,
    database,
    autoCreateDatabase: options.smlAutoCreateDB,
    ttlDays: ttlOf(c.req.query('ttl')),
  };
}

/**
 * A collector never sends a batch again after a 400, so one bad point must not cost the others. As in InfluxDB, `write`
 * stores the good ones and resolves to their number, and the request then fails if there were any bad ones.
 */
export async function withPartialWrite(
  c: HttpContext,
  { traffic }: Gateway,
  write: (refusals: Refusals) => Promise<number>,
): Promise<void> {
  const refusals = new RefusedPoints();
  const stored = await write(refusals);
  const { count: refused, firstReason: cause } = refusals;
  if (refused === 0) return;
  traffic.refusedPoints += refused;
  c.get('requestLog').warn({ refused, stored, cause }, 'Points were refused');
  throw badPoint(`partial write: ${refused} of ${refused + stored} points refused; the first is ${cause}`);
}

export function badParameter(message: string): Refusal {
  return new Refusal(400, 'badRequest', message);
}

/** `bodyOf` gives the protocol's own JSON for a failure. */
export function answerFailure(
  c: HttpContext,
  error: unknown,
  bodyOf: (status: number, message: string) => object = (code, message) => ({ code, message }),
): Response {
  const failure = c.get('requestLog').failure(error);
  const status = statusOf(failure);
  const headers = status === 503 ? { ...JSON_HEADERS, 'Retry-After': '1' } : JSON_HEADERS;
  return new Response(JSON.stringify(bodyOf(status, failure.message)), { status, headers });
}

function statusOf(failure: SqlError): ContentfulStatusCode {
  // Collectors drop a batch after a 429, as after any 4xx.
  if (failure instanceof Refusal) return failure.status === 429 ? 503 : failure.status;
  if (isLoginFailure(failure)) return 401;
  if (isTemporary(failure)) return 503;
  return STATUSES.find(([, reasons]) => isAnyOf(failure, reasons))?.[0] ?? 500;
}

function ttlOf(text: string | undefined): number | undefined {
  if (!text) return undefined;
  if (/^\d+$/.test(text) && Number(text) <= MAX_TTL_DAYS) return Number(text);
  throw badParameter(`ttl is a number of days, from 0 to ${MAX_TTL_DAYS}`);
}
