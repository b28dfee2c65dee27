import protobuf from 'protobufjs/minimal.js';
import { compress, uncompress } from 'snappy';
import { SqlError } from '../../core/errors.js';
import { badParameter, destinationOf, withPartialWrite } from '../collectors/http.js';
import { inDatabase } from '../destination/databases.js';
import type { Gateway, HttpContext } from '../gateway.js';
import { limitSetBy, readRawBody } from '../http/body.js';
import { Refusal } from '../http/refusal.js';
import { encodeReadResponse, readReadRequest, readWriteRequest } from './messages.js';
import { readSamples } from './remote-read.js';
import { storeSamples } from './remote-write.js';

const PROTOBUF_HEADERS = { 'Content-Type': 'application/x-protobuf', 'Content-Encoding': 'snappy' };

export async function remoteWrite(c: HttpContext, gateway: Gateway, database: string): Promise<Response> {
  const destination = await destinationOf(c, gateway, database);
  if (c.req.header('content-type')?.includes('io.prometheus.write.v2')) {
    throw new Refusal(415, 'badRequest', 'remote write 2.0 is not supported; send prometheus.WriteRequest');
  }
  const series = readWriteRequest(await readMessage(c, gateway));
  await withPartialWrite(c, gateway, (refusals) => storeSamples(series, destination, refusals));
  return c.body(null, 202);
}

export async function remoteRead(c: HttpContext, gateway: Gateway, database: string): Promise<Response> {
  const source = await destinationOf(c, gateway, database);
  const queries = readReadRequest(await readMessage(c, gateway));
  const existing = { ...source, autoCreateDatabase: false };
  const results = await inDatabase(existing, (found) => readSamples(queries, found));
  return new Response(await compress(encodeReadResponse(results)), { status: 202, headers: PROTOBUF_HEADERS });
}

async function readMessage(c: HttpContext, { options }: Gateway): Promise<Buffer> {
  const limit = limitSetBy('smlMaxBodySize', options);
  const body = await readRawBody(c.env.incoming, limit);
  try {
    // A snappy block starts with its length once inflated, as a varint of protobuf's kind.
    if (protobuf.Reader.create(body).uint32() > limit.bytes) throw limit.exceeded();
    return (await uncompress(body, { asBuffer: true })) as Buffer;
  } catch (error) {
    if (error instanceof SqlError) throw error;
    throw badParameter(`the body is not a snappy block: ${(error as Error).message}`);
  }
}
