import protobuf from 'protobufjs';
import { compressSync, uncompressSync } from 'snappy';

/** Prometheus's messages by reflection, which shares no code with the server's reader. */
const { root } = protobuf.parse(`
  syntax = "proto3";
  message WriteRequest { repeated Series series = 1; repeated bytes metadata = 3; }
  message Series { repeated Label labels = 1; repeated Sample samples = 2; repeated bytes histograms = 4; }
  message Label { string name = 1; string value = 2; }
  message Sample { double value = 1; int64 timestamp = 2; }
  message ReadRequest { repeated Query queries = 1; }
  message Query { int64 from = 1; int64 to = 2; repeated Matcher matchers = 3; }
  message Matcher { int32 kind = 1; string name = 2; string value = 3; }
  message ReadResponse { repeated Result results = 1; }
  message Result { repeated Series series = 1; }
`);

export function encode(name, message) {
  const type = root.lookupType(name);
  return Buffer.from(type.encode(type.fromObject(message)).finish());
}

/** `samples` are pairs of a time and a value. */
export function series(labels, samples) {
  return {
    labels: Object.entries(labels).map(([name, value]) => ({ name, value })),
    samples: samples.map(([timestamp, value]) => ({ timestamp, value })),
  };
}

/** Each matcher is `[name, operator, value]`. */
export function query(from, to, ...matchers) {
  const kindOf = (operator) => ['=', '!=', '=~', '!~'].indexOf(operator);
  return { from, to, matchers: matchers.map(([name, operator, value]) => ({ name, value, kind: kindOf(operator) })) };
}

export function send(client, route, bytes) {
  const path = `/prometheus/v1/${route}/${client.options.database}`;
  return client.post(path, compressSync(bytes), { headers: { 'content-encoding': 'snappy' } });
}

/** The series of each query. */
export async function resultsOf(response) {
  const type = root.lookupType('ReadResponse');
  const message = type.decode(uncompressSync(Buffer.from(await response.arrayBuffer())));
  const { results } = type.toObject(message, { longs: Number, defaults: true, arrays: true });
  return results.map((result) => result.series.map(({ labels, samples }) => ({ labels, samples })));
}
