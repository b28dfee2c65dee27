import type { IncomingMessage } from 'node:http';
import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import { SqlError } from '../../core/errors.js';
import { Refusal } from './refusal.js';
import { dropIfStalled } from './stalled-body.js';

export interface BodyLimit {
  readonly bytes: number;
  /** The failure for a longer body, which names the setting. */
  exceeded(): SqlError;
}

const inflate = promisify(gunzip);

/** Data that does not compress grows a little under gzip. */
const GZIP_GROWTH = 1.01;
const GZIP_HEADER_BYTES = 1024;

export function statementLimit(bytes: number): BodyLimit {
  const message = `the statement is longer than the ${bytes} bytes that maxSQLLength allows; send it in parts`;
  return { bytes, exceeded: () => new SqlError('statementTooLong', message) };
}

export function limitSetBy<Name extends string>(setting: Name, options: Readonly<Record<Name, number>>): BodyLimit {
  const bytes = options[setting];
  const message = `the body is longer than the ${bytes} bytes that ${setting} allows; send less at a time`;
  return { bytes, exceeded: () => new Refusal(413, 'badRequest', message) };
}

/** A request's whole body, inflated if it was gzipped. The limit holds both before and after. */
export function readBody(request: IncomingMessage, limit: BodyLimit): Promise<Buffer> {
  const encoding = request.headers['content-encoding']?.toLowerCase();
  if (!encoding || encoding === 'identity') return readRawBody(request, limit);
  if (encoding === 'gzip' || encoding === 'x-gzip') return receiveGzipped(request, limit);
  throw new Refusal(415, 'badRequest', `Content-Encoding ${encoding} is not supported; send plain text or gzip`);
}

async function receiveGzipped(request: IncomingMessage, limit: BodyLimit): Promise<Buffer> {
  const compressed = await readRawBody(request, { ...limit, bytes: limit.bytes * GZIP_GROWTH + GZIP_HEADER_BYTES });
  try {
    return await inflate(compressed, { maxOutputLength: limit.bytes, chunkSize: 64 * 1024 });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'ERR_BUFFER_TOO_LARGE') throw limit.exceeded();
    throw new Refusal(400, 'badRequest', `the body is not the gzip that Content-Encoding says: ${message}`);
  }
}

/** The bytes as they came, whatever their encoding. */
export function readRawBody(request: IncomingMessage, limit: BodyLimit): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    if (request.destroyed) throw cutOff();
    if (Number(request.headers['content-length']) > limit.bytes) throw limit.exceeded();
    dropIfStalled(request);

    const chunks: Buffer[] = [];
    let length = 0;
    const collect = (chunk: Buffer): void => {
      length += chunk.length;
      chunks.push(chunk);
      if (length <= limit.bytes) return;
      request.off('data', collect).off('end', finish);
      reject(limit.exceeded());
    };
    const finish = (): void => resolve(chunks.length === 1 ? chunks[0] : Buffer.concat(chunks, length));
    request.on('data', collect).on('end', finish);
    request.on('error', () => reject(cutOff()));
  });
}

function cutOff(): SqlError {
  return new SqlError('queryKilled', 'the client disconnected before its request was complete');
}
