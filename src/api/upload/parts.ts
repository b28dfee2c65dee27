import type { IncomingMessage } from 'node:http';
import { Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { Busboy, type BusboyHeaders, type BusboyInstance } from '@fastify/busboy';
import { SqlError } from '../../core/errors.js';
import { Refusal } from '../http/refusal.js';
import { dropIfStalled } from '../http/stalled-body.js';

const PART_NAME = 'data';

/** The text of each part called `data` of a multipart body, as it arrives. Each must be read before the next. */
export async function* dataPartsOf(request: IncomingMessage): AsyncGenerator<AsyncIterable<string>> {
  const form = formOf(request);
  dropIfStalled(request);
  const parts = new Readable({ objectMode: true, read: () => {} });
  let current: Readable | undefined;
  const fail = (error: Error): void => {
    const failure = brokenForm(error);
    current?.destroy(failure);
    parts.destroy(failure);
  };
  form.on('file', (name, part) => {
    part.on('error', fail);
    if (name === PART_NAME) parts.push(part);
    else part.resume();
  });
  form.on('finish', () => parts.push(null)).on('error', fail);
  request.on('error', fail);
  const isGzipped = /gzip$/i.test(request.headers['content-encoding'] ?? '');
  const body = isGzipped ? request.pipe(createGunzip()).on('error', fail) : request;
  body.pipe(form);

  for await (current of parts) yield textOf(current as Readable);
  if (current === undefined) throw malformed(`the form has no part called ${PART_NAME}`);
}

function formOf({ headers }: IncomingMessage): BusboyInstance {
  try {
    if (/^multipart\//i.test(headers['content-type'] ?? '')) {
      return new Busboy({ headers: headers as BusboyHeaders, isPartAFile: () => true });
    }
  } catch (error) {
    throw malformed((error as Error).message);
  }
  throw malformed(`the body must be multipart/form-data, as from curl -F ${PART_NAME}=@FILE`);
}

async function* textOf(part: Readable): AsyncGenerator<string> {
  const decoder = new TextDecoder('utf-8', { fatal: true });
  try {
    for await (const bytes of part) yield decoder.decode(bytes, { stream: true });
    yield decoder.decode();
  } catch (error) {
    if (error instanceof SqlError) throw error;
    if (!(error instanceof TypeError)) throw brokenForm(error as Error);
    throw new SqlError('invalidEncoding', 'the CSV is not UTF-8; tidegate import reads other encodings');
  }
}

function brokenForm({ message }: Error): Refusal {
  return malformed(`the body is cut off, or is no valid multipart form: ${message}`);
}

function malformed(message: string): Refusal {
  return new Refusal(400, 'badRequest', message);
}
