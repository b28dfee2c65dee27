import type { ServerResponse } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { promisify } from 'node:util';
import { constants, createGzip, gzip } from 'node:zlib';
import { RESPONSE_ALREADY_SENT } from '@hono/node-server/utils/response';
import type { SqlError } from '../../core/errors.js';
import type { HttpContext } from '../gateway.js';

/** A body in pieces: all but the last are yielded, and the last is returned. */
export type Pieces = AsyncIterator<Buffer, Buffer>;

export interface Delivery {
  readonly mayCompress: boolean;
  /** The text that follows the rows already sent, when the rest fails. It must leave the body unparsable. */
  describeFailure(failure: SqlError): string;
}

export const JSON_HEADERS = { 'Content-Type': 'application/json; charset=utf-8' };
const GZIP_HEADERS = { ...JSON_HEADERS, 'Content-Encoding': 'gzip' };
const GZIP_OPTIONS = { level: constants.Z_BEST_SPEED };
const ACCEPTS_GZIP = /\bgzip\b(?!\s*;\s*q=0(?:\.0*)?\s*(?:,|$))/i;
/** A client that reads nothing for this long is dropped, since its query holds memory. */
const STALLED_READER_MS = 300_000;

const deflate = promisify(gzip);

/** Sends a JSON body in one write, and at once: a Response would first go back through Hono's promises. */
export async function sendWhole(c: HttpContext, body: Buffer | string, { mayCompress }: Delivery): Promise<Response> {
  const compress = mayCompress && acceptsGzip(c);
  const sent = compress ? await deflate(body, GZIP_OPTIONS) : body;
  const headers = { ...(compress ? GZIP_HEADERS : JSON_HEADERS), 'Content-Length': Buffer.byteLength(sent) };
  c.env.outgoing.writeHead(200, headers).end(sent);
  return RESPONSE_ALREADY_SENT;
}

/**
 * Sends a JSON body as fast as the client reads it. A failure in the first piece is thrown, since nothing is sent yet.
 * After a later one the connection closes without the final chunk, so no client takes the answer for complete.
 */
export async function sendPieces(c: HttpContext, pieces: Pieces, delivery: Delivery): Promise<Response> {
  const first = await pieces.next();
  if (first.done) return sendWhole(c, first.value, delivery);

  const { outgoing } = c.env;
  let isComplete = false;
  async function* body(): AsyncGenerator<Buffer | string> {
    let piece: IteratorResult<Buffer, Buffer> = first;
    while (!piece.done && !outgoing.destroyed) {
      yield piece.value;
      // With a fast reader nothing else here waits, and other requests would starve.
      await nextTurn();
      try {
        piece = await pieces.next();
      } catch (error) {
        yield delivery.describeFailure(c.get('requestLog').failure(error));
        return;
      }
    }
    yield piece.value;
    isComplete = piece.done === true;
  }

  try {
    await stream(body(), outgoing, delivery.mayCompress && acceptsGzip(c));
  } catch {
    isComplete = false;
  } finally {
    await pieces.return?.();
  }
  if (isComplete) outgoing.end();
  else outgoing.socket?.destroySoon();
  return RESPONSE_ALREADY_SENT;
}

function stream(body: AsyncIterable<Buffer | string>, response: ServerResponse, compress: boolean): Promise<void> {
  response.writeHead(200, compress ? GZIP_HEADERS : JSON_HEADERS);
  response.setTimeout(STALLED_READER_MS, () => {
    if (response.writableLength > 0) response.destroy();
  });
  if (compress) return pipeline(body, createGzip(GZIP_OPTIONS), response, { end: false });
  return pipeline(body, response, { end: false });
}

function acceptsGzip(c: HttpContext): boolean {
  return ACCEPTS_GZIP.test(c.env.incoming.headers['accept-encoding'] ?? '');
}
