import { connect, options } from '@tdengine/rest';
import { expect, test } from 'vitest';
import { CONSTANTS, definitions, T0 } from '../api/websocket/every-type.js';
import { useServer } from '../support/server.js';

const server = useServer({ httpEnableCompress: 1 });

const cursorOf = (changes = {}) =>
  connect({ ...options, host: '127.0.0.1', port: Number(new URL(server.url).port), ...changes }).cursor();

test('@tdengine/rest creates, writes and reads back every type', async () => {
  const cursor = cursorOf();
  await cursor.query('CREATE DATABASE js KEEP 36500');
  await cursor.query(`CREATE STABLE js.typed (ts TIMESTAMP, ${definitions('c')}) TAGS (j JSON)`);
  const insert = `INSERT INTO js.d USING js.typed TAGS ('{"k":"é"}') VALUES (${T0}, ${CONSTANTS})`;
  expect((await cursor.query(insert)).getData()).toEqual([[1]]);
  await cursor.query(`INSERT INTO js.d (ts) VALUES (${T0 + 1n})`);

  const result = await cursorOf({ path: '/rest/sql/js' }).query('SELECT * FROM typed ORDER BY ts');
  const time = '2023-11-14T22:13:20.000Z';
  // The client reads 64-bit integers as doubles.
  const integers = [-128, -32_768, -(2 ** 31), -(2 ** 63), 255, 65_535, 2 ** 32 - 1, 2 ** 64];
  const point = '0101000000000000000000f03f0000000000000040';
  expect(result.getData()).toEqual([
    [time, true, ...integers, 1.5, 0.1, time, "Zoë's \\", 'é温度🌊', '00ff', point, { k: 'é' }],
    ['2023-11-14T22:13:20.001Z', ...new Array(16).fill(null), { k: 'é' }],
  ]);
  expect(result.getMeta()[14]).toEqual({ columnName: 'c13', typeName: 'NCHAR', size: 8 });
});

test('@tdengine/rest sees errors', async () => {
  const result = await cursorOf().query('SELECT * FROM absent.t');
  expect(result.getErrCode()).not.toBe(0);
  expect(result.getErrStr()).toContain('absent');
  await expect(cursorOf({ passwd: 'wrong' }).query('SELECT 1')).rejects.toThrow('Authentication failed');
});
