import { expect, test } from 'vitest';
import { useServer } from '../../support/server.js';
import { rounds, SOAK_TIMEOUT_MS } from '../../support/soak.js';
import { Lines, NOISE } from './lines.js';
import { encode, query, send, series } from './prompb.js';

const server = useServer();
/** Damaged names keep adding tables and columns, so a long run starts afresh this often. */
const ROUNDS_PER_DATABASE = 2000;
const T = 1_700_000_000_000;
const lines = new Lines(6);

function text(route, make) {
  return (db, isDamaged) => {
    const body = isDamaged ? lines.damaged(make(), NOISE) : make();
    return [body, db.post(route.replace('DB', db.options.database), body)];
  };
}

function binary(route, make) {
  return (db, isDamaged) => {
    const bytes = make();
    if (isDamaged) bytes[lines.below(bytes.length)] = lines.pick([0, 1, 10, 18, 127, 128, 255, lines.below(256)]);
    return [bytes.toString('hex'), send(db, route, bytes)];
  };
}

const REQUESTS = {
  'line protocol': text('/influxdb/v1/write?db=DB', () => lines.some(1, 2, () => lines.line(lines.shape())).join('\n')),
  telnet: text('/opentsdb/v1/put/telnet/DB', () => lines.telnet()),
  JSON: text('/opentsdb/v1/put/json/DB', () => lines.json()),
  'remote write': binary('remote_write', () => {
    return encode('WriteRequest', { series: [series({ __name__: 'up', job: 'é' }, [[T + lines.below(99), 1]])] });
  }),
  'remote read': binary('remote_read', () => {
    return encode('ReadRequest', { queries: [query(0, T, ['job', lines.pick(['=', '!~']), 'w(e|b)+'])] });
  }),
};

test.each(Object.keys(REQUESTS))(
  'a damaged request in %s is taken or is 400',
  { timeout: SOAK_TIMEOUT_MS },
  async (name) => {
    const statuses = new Set();
    let db;
    for (let round = 0; round < rounds(120, 100_000); round++) {
      if (round % ROUNDS_PER_DATABASE === 0) {
        await server.run('DROP DATABASE IF EXISTS fuzz');
        db = await server.createDatabase('fuzz');
      }
      const [body, pending] = REQUESTS[name](db, round % 8 !== 0);
      const response = await pending;
      const answer = await response.text();
      expect([202, 204, 400], `${body}\n${answer}`).toContain(response.status);
      statuses.add(response.status);
    }
    expect(statuses.size).toBe(2);
  },
);
