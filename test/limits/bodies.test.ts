import { gzipSync } from 'node:zlib';
import { compressSync } from 'snappy';
import { describe, expect, test } from 'vitest';
import { encode, series } from '../api/collectors/prompb.js';
import { openRequest, readResponse } from '../support/raw-http.js';
import { connect } from '../support/websocket.js';
import { useCappedServer } from './capped-server.js';

const MIB = 1024 * 1024;
const db = useCappedServer({ smlMaxBodySize: 2 * MIB, wsMaxMessageSize: 2 * MIB });

const GZIPPED = { headers: { 'content-encoding': 'gzip' } };
/** Under a megabyte as it is sent. */
const GZIPPED_GIGABYTE = Buffer.concat(Array(100).fill(gzipSync(Buffer.alloc(10 * MIB, ' '))));
const POINT = { metric: 'json', timestamp: 0, value: 1, tags: { k: 'a' } };
const RECORD = { db: 'mill', namespace: 'default', metric: 'nsdb', bit: { timestamp: 1, value: 1 } };

async function outcomeOf(path, body, options) {
  const response = await db.post(path, body, options);
  return `${response.status} ${await response.text()}`;
}

/** The answer to a body of no stated length, which goes on until the server answers. */
async function outcomeOfEndless(path) {
  const { request, response } = openRequest(db.url + path);
  const blanks = Buffer.alloc(MIB, ' ');
  request.on('drain', () => request.write(blanks)).write(blanks);
  const { status, text } = await readResponse(await response);
  request.destroy();
  return `${status} ${text}`;
}

/** A route, a body that blanks may follow, the most bytes, and the answers up to there and beyond. */
describe.each([
  ['/rest/sql', 'SELECT 1', MIB, /^200 {"code":0/, /^200 .*maxSQLLength/],
  ['/influxdb/v1/write?db=mill', 'line v=1\n', 2 * MIB, /^204/, /^413 .*smlMaxBodySize/],
  ['/opentsdb/v1/put/telnet/mill', 'telnet 0 1 k=a\n', 2 * MIB, /^204/, /^413 .*smlMaxBodySize/],
  ['/opentsdb/v1/put/json/mill', JSON.stringify(POINT), 2 * MIB, /^204/, /^413 .*smlMaxBodySize/],
  ['/data', JSON.stringify(RECORD), MIB / 4, /^200 OK/, /^413 .*262144 bytes that nsdbMaxBodySize/],
  ['/api', '{"stmt":"SHOW TABLES"}', 64 * MIB, /^200 {"retcode":0/, /^413 .*67108864 bytes that boMaxBodySize/],
])('the body of %s', (path, content, limit, accepted, refused) => {
  const ofLength = (length) => Buffer.concat([Buffer.from(content), Buffer.alloc(length - content.length, ' ')]);

  test('may be as long as its limit, and no longer', async () => {
    expect(await outcomeOf(path, ofLength(limit))).toMatch(accepted);
    expect(await outcomeOf(path, ofLength(limit + 1))).toMatch(refused);
    expect(await outcomeOfEndless(path)).toMatch(refused);
  });

  test('has the same limit after gunzip', async () => {
    const outcomeOfGzipped = (length) => outcomeOf(path, gzipSync(ofLength(length), { level: 1 }), GZIPPED);
    expect(await outcomeOfGzipped(limit)).toMatch(accepted);
    expect(await outcomeOfGzipped(limit + 1)).toMatch(refused);
    expect(await outcomeOf(path, GZIPPED_GIGABYTE, GZIPPED)).toMatch(refused);
  });
});

test("the body of Prometheus's remote write has its limit after snappy is undone", async () => {
  const outcomeOfLength = (length) => {
    const message = { series: [series({ job: 'web' }, [[Date.now(), 1]])], metadata: [Buffer.alloc(length)] };
    return outcomeOf('/prometheus/v1/remote_write/mill', compressSync(encode('WriteRequest', message)));
  };
  expect(await outcomeOfLength(2 * MIB - 100)).toMatch(/^202/);
  for (const length of [2 * MIB, 40 * MIB]) expect(await outcomeOfLength(length)).toMatch(/^413 .*smlMaxBodySize/);
});

test('an upload has no limit, but a gigabyte in one field of it is refused', async () => {
  await db.run('CREATE TABLE notes (ts TIMESTAMP, note VARCHAR(8))');
  const head = '--edge\r\nContent-Disposition: form-data; name="data"\r\n\r\n1700000000000,"';
  const headers = { ...GZIPPED.headers, 'content-type': 'multipart/form-data; boundary=edge' };
  const body = Buffer.concat([gzipSync(head), GZIPPED_GIGABYTE]);
  expect(await outcomeOf('/rest/upload?db=mill&table=notes', body, { headers })).toMatch(/line 1/);
});

test('a WebSocket message may be as long as wsMaxMessageSize, and a longer one closes the socket', async () => {
  const ofLength = (length) => '{"action":"version","args":{"req_id":99}}'.padEnd(length);
  for (const length of [2 * MIB + 1, 40 * MIB]) {
    const client = await connect(db);
    client.socket.send(ofLength(2 * MIB));
    expect((await client.answerTo(99)).code).toBe(0);
    client.socket.send(ofLength(length));
    expect(await client.closed).toBe(1009);
  }
  await expect.poll(() => db.process.output).toContain('2097152 bytes of wsMaxMessageSize');
});
