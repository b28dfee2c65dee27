// An authorization provider for NSDb's API, in which an API key opens the namespaces of one db:
//
//   NSDB_API_KEYS='{"a-long-random-key":{"user":"plant","db":"factory","mayWrite":true}}' \
//     tidegate serve --nsdb-auth-provider examples/nsdb-auth-provider.mjs
//
// A client sends its key in the header X-Api-Key or, from a browser, as its WebSocket's subprotocol.
import { createHash } from 'node:crypto';

// Keys are looked up by their digests, so that the time of a look-up tells nothing about them.
const digestOf = (key) => createHash('sha256').update(key).digest('hex');
const keys = Object.entries(JSON.parse(process.env.NSDB_API_KEYS ?? '{}'));
const holders = new Map(keys.map(([key, holder]) => [digestOf(key), holder]));

export default function authorize({ headers, subprotocols, access, db }) {
  const holder = holders.get(digestOf(headers['x-api-key'] ?? subprotocols[0] ?? ''));
  if (holder === undefined) return { refused: 'the API key is missing or unknown' };
  if (db !== holder.db) return { refused: `this key opens only the db ${holder.db}` };
  if (access === 'write' && !holder.mayWrite) return { refused: 'this key may only read' };
  return { user: holder.user };
}
