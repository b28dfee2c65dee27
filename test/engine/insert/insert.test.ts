import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { ErrorCode } from '../../../src/core/errors.js';
import { useServer } from '../../support/server.js';

const server = useServer();
let db;
const TS = 1_700_000_000_000;

beforeAll(async () => {
  db = await server.createDatabase('farm');
  await db.run(
    'CREATE STABLE pens (ts TIMESTAMP, heads TINYINT, note VARCHAR(4)) TAGS (barn SMALLINT UNSIGNED)',
    'CREATE TABLE p1 USING pens TAGS (1)',
  );
});

describe('a refusal', () => {
  test.each([
    [
      `INSERT INTO p1 VALUES (${TS}, 1, 'a')\n  (${TS + 1}, 128, 'b')`,
      /`heads` in row 2 of `p1` cannot take 128: TINYINT holds -128 to 127 \(line 2, column 19\)/,
    ],
    [
      `INSERT INTO p1 VALUES (${TS}, 1, 'é') (${TS}, 1, 'ééé')`,
      /'ééé': VARCHAR\(4\) holds at most 4 bytes, and this has 6 \(line 1, column 66\)/,
    ],
    [`INSERT INTO p2 USING pens TAGS (-1) VALUES (${TS}, 1, '')`, /tag `barn` cannot take -1: .* holds 0 to 65535/],
    [`INSERT INTO p1 VALUES (${TS}, 1)`, /row 1 of `p1` needs 3 values, and has 2/],
    [`INSERT INTO p1 (ts, head) VALUES (${TS}, 1)`, /did you mean `heads`/],
    [
      `INSERT INTO p1 (ts) VALUES (${TS}) p1 (heads, ts) VALUES (1, ${TS}000)`,
      /row 2 of `p1` has the timestamp .*KEEP.* to 29/,
    ],
    [`INSERT INTO p1 (ts) VALUES ('2024-02-30')`, /a date such as '2024-05-01 13:45:00.250'/],
    [`INSERT INTO p1 (ts) VALUES (${TS}); DROP TABLE p1`, /one statement/],
    ['INSERT INTO p1\nSELECT ts, nothing, note FROM p1', /nothing.*\(line 2, column 12\)/],
  ])('of %j says what to put right', async (statement, message) => {
    expect((await db.error(statement)).desc).toMatch(message);
  });

  test('of a megabyte of blanks in a date does not stall the server', async () => {
    const statement = `INSERT INTO p1 (ts) VALUES ('2024-05-01 10:20:30${' '.repeat(1_000_000)}x')`;
    expect(await db.error(statement)).toMatchObject({ code: ErrorCode.invalidInsert });
  });

  test('of bytes that are not UTF-8 stores no replacement character', async () => {
    const statement = Buffer.from(`INSERT INTO p1 VALUES (${TS}, 1, '\xff')`, 'latin1');
    expect(await db.error(statement)).toMatchObject({ code: ErrorCode.invalidEncoding });
  });

  test('of a late table leaves the earlier tables as they were', async () => {
    await db.error(
      `INSERT INTO p1 (ts) VALUES (${TS}) p8 USING pens TAGS (8) (ts) VALUES (${TS}) p1 (ts) VALUES (-9e18)`,
    );
    await db.error('CREATE TABLE p9 USING pens TAGS (9) p1 USING pens TAGS (1)');
    expect(await db.value('SELECT count(*) FROM pens')).toBe(0);
    expect(await db.rows('SHOW TABLES')).toEqual([['p1']]);
  });
});

test('no statement reads a file of the server', async () => {
  const file = join(server.dataDir, 'rows.csv');
  writeFileSync(file, `${TS},1,'leak'\n`);
  for (const start of ['INSERT INTO p1', 'INSERT INTO p3 USING pens TAGS (3)', 'CREATE TABLE USING pens (tbname)']) {
    const { code, desc } = await db.error(`${start} FILE '${file}'`);
    expect(code).toBe(ErrorCode.notSupported);
    expect(desc).not.toContain('leak');
  }
});

test('a DECIMAL keeps every digit, and rounds those past its scale away from zero', async () => {
  await db.run('CREATE TABLE prices (ts TIMESTAMP, small DECIMAL(5, 2), large DECIMAL(38, 10))');
  const large = '-9999999999999999999999999999.9999999999';
  const rows = [`1.005, ${large}`, "'-1.005', 1e-10", '999.994, 0x10', '-0.004, 1e-999999999', 'NULL, 0e999999'];
  await db.run(`INSERT INTO prices VALUES ${rows.map((row, index) => `(${TS + index}, ${row})`).join('')}`);
  expect(await db.rows('SELECT small, large FROM prices')).toEqual([
    ['1.01', large],
    ['-1.01', '0.0000000001'],
    ['999.99', '16.0000000000'],
    ['0.00', '0.0000000000'],
    [null, '0.0000000000'],
  ]);
  for (const tooLarge of ['999.995', '-1000', '1e999999999']) {
    const { desc } = await db.error(`INSERT INTO prices (ts, small) VALUES (${TS}, ${tooLarge})`);
    expect(desc).toContain('DECIMAL(5, 2) holds -999.99 to 999.99');
  }
});

test('a BLOB holds more than a row otherwise may', async () => {
  const hex = '00ff'.repeat(100_000);
  await db.run('CREATE TABLE photos (ts TIMESTAMP, photo BLOB)', `INSERT INTO photos VALUES (${TS}, '\\x${hex}')`);
  expect(await db.value('SELECT photo FROM photos')).toBe(hex);
});

test('a date without an offset is in the zone of the session', async () => {
  const berlin = db.with({ params: { conn_tz: 'Europe/Berlin' } });
  await db.run('CREATE TABLE visits (ts TIMESTAMP, n INT)');
  await berlin.run("INSERT INTO visits VALUES ('2024-01-01 12:00:00', 1) ('2024-7-1 12:00', 2)");
  expect(await db.rows('SELECT ts FROM visits')).toEqual([['2024-01-01T11:00:00.000Z'], ['2024-07-01T10:00:00.000Z']]);
});

test('statements that race to create one subtable all land in it', async () => {
  await db.run('CREATE STABLE herds (ts TIMESTAMP, n INT) TAGS (k INT)');
  const insert = (n) => db.run(`INSERT INTO h${n % 2} USING herds TAGS (${n % 2}) VALUES (${TS + n}, ${n})`);
  await Promise.all(Array.from({ length: 20 }, (_, n) => insert(n)));
  expect(await db.rows('SELECT k, count(*) FROM herds GROUP BY k ORDER BY k')).toEqual([
    [0, 10],
    [1, 10],
  ]);
});

test('a reader cannot write by any form of INSERT', async () => {
  await db.run("CREATE USER vet PASS 'Tide-mill7'", 'GRANT READ ON farm TO vet');
  const vet = db.with({ user: 'vet', password: 'Tide-mill7' });
  for (const statement of [
    'INSERT INTO p1 (ts) VALUES (now)',
    'INSERT INTO p4 USING pens TAGS (4) (ts) VALUES (now)',
    "INSERT INTO pens (tbname, ts) VALUES ('p4', now)",
    'INSERT INTO p1 SELECT * FROM p1',
    'CREATE TABLE p4 USING pens TAGS (4)',
  ]) {
    expect(await vet.error(statement), statement).toMatchObject({ code: ErrorCode.permissionDenied });
  }
});
