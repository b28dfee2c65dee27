import type { Credentials } from '../core/backend.js';
import type { Zone } from '../core/time/zone.js';

/** One statement for `/rest/sql`. */
export interface Request {
  readonly statement: Buffer;
  readonly credentials: Credentials;
  readonly database?: string | undefined;
  /** The zone in which the statement is read and its answer printed. Without it, the server reads in its own. */
  readonly zone?: Zone | undefined;
  /** Where there is no `zone`, the zone of the answer. Without either it is UTC. */
  readonly printedZone?: Zone;
  readonly rowsAsObjects?: boolean;
  readonly signal?: AbortSignal | undefined;
}

/**
 * The body of a successful answer: all pieces but the last are yielded, and the last is returned. A refusal is thrown
 * in place of the first piece, and an answer that ends early fails in place of the last.
 */
export type Answer = AsyncGenerator<Buffer, Buffer>;

/** A way to one server, or to any of several. */
export type Send = (request: Request) => Answer;

const POSIX_HOURS = /^UTC([+-]\d+)$/;

export function pathOf({ database, zone, printedZone, rowsAsObjects }: Request): string {
  const parameters: string[] = [];
  if (zone !== undefined) parameters.push(`conn_tz=${ianaNameOf(zone)}`);
  else if (printedZone !== undefined) parameters.push(`tz=${ianaNameOf(printedZone)}`);
  if (rowsAsObjects) parameters.push('row_with_meta=true');
  const path = database === undefined ? '/rest/sql' : `/rest/sql/${encodeURIComponent(database)}`;
  return parameters.length === 0 ? path : `${path}?${parameters.join('&')}`;
}

/** A URL takes only IANA's names, which include the whole hours of POSIX, with the same sign. */
function ianaNameOf({ name }: Zone): string {
  return encodeURIComponent(name.replace(POSIX_HOURS, 'Etc/GMT$1'));
}

/** Enough for a comment or a hint before the first word. A statement that hides its word counts as a write. */
const OPENING_BYTES = 1024;
const FIRST_WORD = /^(?:[\s(]|--[^\n]*\n|\/\*(?:[^*]|\*(?!\/))*\*\/)*([a-z]+)/i;
const QUERY_WORDS: ReadonlySet<string> = new Set(['select', 'with', 'show', 'describe', 'desc', 'explain']);

export function firstWordOf(statement: Buffer): string {
  return FIRST_WORD.exec(statement.toString('latin1', 0, OPENING_BYTES))?.[1].toLowerCase() ?? '';
}

/** Whether the statement is answered with rows, and changes nothing. */
export function isQuery(statement: Buffer): boolean {
  return QUERY_WORDS.has(firstWordOf(statement));
}
