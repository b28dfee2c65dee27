import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { useServer } from '../support/server.js';
import { useFixture } from '../support/upstream.js';

const server = useServer();
const shared = useFixture(async () => ({ db: await server.createDatabase('files') }));
let tableCount = 0;

async function newTable() {
  const table = `t${++tableCount}`;
  await shared.db.run(`CREATE TABLE ${table} (ts TIMESTAMP, s VARCHAR(20), v INT)`);
  return { path: `/rest/upload?db=files&table=${table}`, rows: () => shared.db.rows(`SELECT s, v FROM ${table}`) };
}

function formOf(...parts) {
  const form = new FormData();
  form.append('comment', 'not data');
  for (const part of parts) form.append('data', new Blob([part]), 'rows.csv');
  return form;
}

test('every data part is stored, with an empty field as NULL and an empty string as itself', async () => {
  const { path, rows } = await newTable();
  const form = formOf('\ufeff1, a b,\r\n2,"",5\r\n\r\n', `2024-05-01 12:00:00,"it's ""\\"",\n'),(",-7`);
  expect(await (await server.post(path, form)).json()).toMatchObject({ code: 0, data: [[3]] });
  expect(await rows()).toEqual([
    [' a b', null],
    ['', 5],
    [`it's "\\",\n'),(`, -7],
  ]);
});

test('a gzipped body longer than a statement may be is stored whole', async () => {
  const { path, rows } = await newTable();
  const form = new Response(formOf(Array.from({ length: 40_000 }, (_, n) => `${n},温度 温度,${n}\n`).join('')));
  const headers = { 'content-type': form.headers.get('content-type'), 'content-encoding': 'gzip' };
  const response = await server.post(path, gzipSync(await form.arrayBuffer()), { headers });
  expect((await response.json()).data).toEqual([[40_000]]);
  expect((await rows()).at(-1)).toEqual(['温度 温度', 39_999]);
});

test.each([
  ['1,a,1\n\n2,b,x\n', /: column `v` in line 3 cannot take 'x'.*stored before that: 0$/],
  ['1,a,1\n2,b\n', /: line 2 has 2 fields, and the table 3 columns/],
  ['1,a,1\n2,"b,2\n', /: line 2.*a quote is never closed/],
  [Buffer.from('1,\xe9,1\n', 'latin1'), /not UTF-8/],
])('%j is refused with its cause', async (csv, message) => {
  const { path } = await newTable();
  expect((await (await server.post(path, formOf(csv))).json()).desc).toMatch(message);
});

test('a form that is cut off does not store its half row', async () => {
  const { path, rows } = await newTable();
  const body = '--b\r\nContent-Disposition: form-data; name="data"\r\n\r\n1,a,12';
  const response = await server.post(path, body, { headers: { 'content-type': 'multipart/form-data; boundary=b' } });
  expect(response.status).toBe(400);
  expect(await rows()).toEqual([]);
});

test('a request without its parameters, its form or its data is a bad request', async () => {
  const { path } = await newTable();
  for (const [url, body] of [
    ['/rest/upload?db=files', formOf('1,a,1')],
    [path, '1,a,1'],
    [path, formOf()],
  ]) {
    const response = await server.post(url, body);
    expect([response.status, (await response.json()).code]).toEqual([400, 65535]);
  }
});
