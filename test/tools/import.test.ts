import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { Zone } from '../../src/core/time/zone.js';
import { importFile } from '../../src/tools/import/import.js';
import { folderForTest } from '../support/folder.js';
import { recordingReporter, restClientOf } from '../support/tools.js';
import { useFixture, useUpstream } from '../support/upstream.js';

const server = useUpstream();
const shared = useFixture(async () => ({ db: await server.freshDatabase() }));
let tableCount = 0;

/** Resolves to what the import said. */
async function importText(content, options) {
  const path = join(folderForTest(), 'file');
  writeFileSync(path, content);
  const reporter = recordingReporter();
  await importFile(restClientOf(server), path, { zone: Zone.UTC, ...options }, reporter);
  return reporter.said;
}

/** Imports into a new table, or into one made with `columns`, and resolves to what that table then holds. */
async function load(content, { columns, into = `${shared.db.options.database}.t${++tableCount}`, ...options } = {}) {
  if (columns !== undefined) await server.run(`CREATE TABLE ${into} ${columns}`);
  const said = await importText(content, { into, ...options });
  const { data, column_meta } = await server.answer(`SELECT * FROM ${into} ORDER BY 1, 2`);
  return { into, rows: data, types: column_meta.map(([name, type]) => `${name} ${type}`), said };
}

const CLEAN = 'time,site,level,n\n2024-05-01 13:45:00,Köln,1234.5,7\n2024-05-13 00:00:00,Oslo,-0.25,\n';
const ROWS = [
  ['2024-05-01T13:45:00.000Z', 'Köln', 1234.5, 7],
  ['2024-05-13T00:00:00.000Z', 'Oslo', -0.25, null],
];
const EUROPEAN = CLEAN.replaceAll(',', ';').replace('1234.5', '1.234,5').replace('0.25', '0,25');
const withTimes = (first, second) => CLEAN.replace('2024-05-01 13:45:00', first).replace('2024-05-13 00:00:00', second);

describe('a file gives the same table as a clean one', () => {
  test.each(
    Object.entries({
      'as it is': CLEAN,
      'with a byte-order mark and CRLF': `\ufeff${CLEAN.replaceAll('\n', '\r\n')}`,
      'with CR alone and no last line end': CLEAN.trim().replaceAll('\n', '\r'),
      'in UTF-16 with tabs': iconv.encode(CLEAN.replaceAll(',', '\t'), 'utf-16le', { addBOM: true }),
      'in unmarked UTF-16': iconv.encode(CLEAN, 'utf-16be'),
      'in Windows-1252': iconv.encode(CLEAN, 'windows-1252'),
      'with semicolons and decimal commas': EUROPEAN,
      "with Excel's sep= line": `sep=;\n${EUROPEAN}`,
      'with thousands in quotes': CLEAN.replace('1234.5', '"1,234.50"'),
      'with a title and a dated line above': `Water levels\nExported,2024-06-01\n\n${CLEAN}`,
      'with a padded title, units and blank rows': `Levels,,,\n${CLEAN.replace('\n', '\nUTC,,m,\n,,,\n')}\n,,,\n`,
      'with spaces and unused columns': CLEAN.replaceAll(',', ' , ').replaceAll('\n', ',,\n'),
      'with a word for no value': CLEAN.replace(',\n', ',N/A\n'),
      'with its header repeated': CLEAN.replace('7\n', '7\ntime,site,level,n\n'),
      'with a bare NULL': CLEAN.replace(',\n', ',NULL\n'),
      'in single quotes': CLEAN.replace(/2024[^,]*|Köln|Oslo/g, "'$&'"),
      'with every field in single quotes': CLEAN.replace(/[^,\n]+/g, "'$&'"),
      'with full-width digits': CLEAN.replace(/[\d.:-]/g, (sign) => String.fromCharCode(sign.charCodeAt(0) + 0xfee0)),
      'with the day first': withTimes('01.05.2024 13:45', '13.05.2024'),
      'with the month first': withTimes('5/1/24 1:45 PM', '5/13/24 12:00 AM'),
      'with months by name': withTimes('"May 1, 2024 13:45"', '13-May-2024'),
      'with offsets': withTimes('2024-05-01T15:45:00+02:00', '"Mon, 13 May 2024 00:00:00 GMT"'),
      'with Chinese and compact dates': withTimes('2024年5月1日 13:45:00', '20240513T000000Z'),
      'with seconds since 1970': withTimes('1714571100', '1715558400'),
      'with the clock in a column of its own': withTimes('2024-05-01,13:45', '2024-05-13,00:00').replace(
        'time',
        'time,clock',
      ),
      'as JSON Lines': `{"time":"2024-05-01T13:45:00Z","site":"Köln","level":1234.5,"n":7}\n\n{"site":"Oslo","time":"2024-05-13","level":-0.25}`,
    }),
  )('%s', async (_, content) => {
    expect(await load(content)).toMatchObject({
      rows: ROWS,
      types: ['time TIMESTAMP', 'site VARCHAR', 'level DOUBLE', 'n BIGINT'],
    });
  });

  test('in GBK, which is reported', async () => {
    const { rows, types, said } = await load(iconv.encode('时间,地点\n2024-05-01,北京\n', 'gbk'));
    expect([types[1], rows[0][1]]).toEqual(['地点 VARCHAR', '北京']);
    expect(said).toContain('Read as gbk');
  });
});

test.each([
  [
    't,v\n01/02/2024,1\n',
    /line 2, column 1 \(t\): 01\/02\/2024 .*--date-order dmy.*mdy/,
    { dateOrder: 'dmy' },
    ['2024-02-01T00:00:00.000Z', 1],
  ],
  [
    't;v\n2024-01-01;1.234\n',
    /line 2, column 2 \(v\): 1\.234 .*--decimal/,
    { decimal: 'comma' },
    ['2024-01-01T00:00:00.000Z', 1234],
  ],
  ['t,v\n45292.5,1\n', /45292\.5 .*--epoch/, { epoch: 'excel' }, ['2024-01-01T12:00:00.000Z', 1]],
  [
    't,v\n2024-01-01 00:00:00.0017,1\n',
    /line 2.*--truncate-times/,
    { truncateTimes: true },
    ['2024-01-01T00:00:00.001Z', 1],
  ],
  [
    iconv.encode('t,v\n2024-01-01,Москва\n', 'cp1251'),
    /line 2 is not UTF-8[\s\S]*windows-1251 +".*Москва"/,
    { encoding: 'cp1251' },
    ['2024-01-01T00:00:00.000Z', 'Москва'],
  ],
  [
    "t,v\n2024-01-01,'Ace'\n2024-01-02,Bob\n",
    /line 2, column 2 is in single quotes.*line 3.*--quotes single.*--quotes double/,
    { quotes: 'double' },
    ['2024-01-01T00:00:00.000Z', "'Ace'"],
  ],
  [
    "t,v\n2024-01-01,'a,b'\n2024-01-02,c\n",
    /--quotes single/,
    { quotes: 'single' },
    ['2024-01-01T00:00:00.000Z', 'a,b'],
  ],
  [
    't,v\n2024-01-01,#DIV/0!\n2024-01-02,-inf\n2024-01-03,3\n',
    /line 2, column 2 \(v\).*--errors-as-null/,
    { errorsAsNull: true },
    ['2024-01-01T00:00:00.000Z', null],
  ],
  [
    't,v\n2024-01-01,1\n2024-01-02,2\n2024-01-03,x\n',
    /line 4, column 2 \(v\).*--text/,
    { text: ['v'] },
    ['2024-01-01T00:00:00.000Z', '1'],
  ],
])(
  'where a file is ambiguous, the message names a flag that settles it: %#',
  async (content, message, flags, firstRow) => {
    await expect(load(content)).rejects.toThrow(message);
    expect((await load(content, flags)).rows[0]).toEqual(firstRow);
  },
);

describe('into a table that exists', () => {
  const columns = '(ts TIMESTAMP, wind_speed FLOAT, n TINYINT, note NCHAR(3))';

  test('columns are matched by header, and times are in the given zone', async () => {
    const { rows } = await load('Note,Wind Speed,Date,extra\n"",10.3,2024-07-01 02:00,1\n', {
      columns,
      skip: ['extra'],
      zone: Zone.named('Europe/Oslo'),
    });
    expect(rows).toEqual([['2024-07-01T00:00:00.000Z', 10.3, null, '']]);
  });

  test('columns without a header are matched by position', async () => {
    expect((await load('2024-01-01,1.5,2.0\n', { columns })).rows).toEqual([
      ['2024-01-01T00:00:00.000Z', 1.5, 2, null],
    ]);
  });

  test.each([
    ['2024-01-02,1.5,a', 'line 4, column 2 (n): cannot import "1.5": TINYINT holds only whole numbers'],
    ['2024-01-02,300,a', 'line 4, column 2 (n): cannot import "300": TINYINT holds -128 to 127'],
    ['2024-01-02,1,four', 'line 4, column 3 (note): cannot import "four": NCHAR(3) holds at most 3'],
    ['2024-02-30,1,a', 'line 4, column 1 (ts): cannot import "2024-02-30": it is not a date'],
    [',1,a', 'line 4, column 1 (ts): cannot import "": every row needs a time'],
    ['1900-01-01,1,a', 'older than the 36500 days that the database keeps'],
    ['2024-01-02,1', 'line 4 has 2 fields where the others have 3'],
    ['2024-01-02,1,"a', 'line 4, column 3: a quote is never closed'],
  ])('%s stops it before anything is written', async (line, message) => {
    const into = `${shared.db.options.database}.t${++tableCount}`;
    const content = `ts,n,note\n2024-01-01,1,"a\nb"\n${line}\n2024-01-03,1,a\n`;
    await expect(load(content, { columns, into })).rejects.toThrow(message);
    expect(await server.rows(`SELECT * FROM ${into}`)).toEqual([]);
  });

  test('a bad first row is not taken for a title', async () => {
    const content = 'ts,n\n2024-13-45,1\n2024-01-02,2\n2024-01-03,3\n';
    await expect(load(content, { columns })).rejects.toThrow('line 2, column 1');
  });

  test('a column that the table lacks is not dropped unasked', async () => {
    await expect(load('ts,n,gust\n2024-01-01,1,2\n', { columns })).rejects.toThrow(/column gust.*--skip/);
  });
});

describe('quotes and NULL', () => {
  const columns = '(ts TIMESTAMP, a VARCHAR(20), b VARCHAR(20))';
  const textsOf = async (fields, options) => {
    const { rows, said } = await load(`ts,a,b\n2024-01-01,${fields}\n`, { columns, ...options });
    return { texts: rows[0].slice(1), said };
  };

  test.each([
    ['NULL,"NULL"', [null, 'NULL']],
    ["null,'NULL'", [null, 'NULL']],
    [`'dry, oaky',"it's"`, ['dry, oaky', "it's"]],
    [String.raw`'it''s','5\' "tall"'`, ["it's", `5' "tall"`]],
    [`'',"a\r\nb"`, ['', 'a\r\nb']],
    ["O'Brien,5'", ["O'Brien", "5'"]],
    ["'90s,the boys'", ["'90s", "the boys'"]],
    [`"'a'",'tis`, ["'a'", "'tis"]],
  ])('%s is %j', async (fields, texts) => {
    expect((await textsOf(fields)).texts).toEqual(texts);
  });

  test('a NULL among texts without quotes is reported, and a flag keeps it', async () => {
    const fields = 'Null,x\n2024-01-02,Smith,y';
    expect(await textsOf(fields)).toEqual({ texts: [null, 'x'], said: expect.stringContaining('--null-as-text') });
    expect((await textsOf(fields, { nullAsText: true })).texts).toEqual(['Null', 'x']);
  });

  test('a bare NULL is no value in bytes and in tags too', async () => {
    const { rows } = await load('tbname,ts,seal,vault\n"nulls","2024-05-01 08:00:00.000",NULL,NULL\n', {
      columns: '(ts TIMESTAMP, seal VARBINARY(8)) TAGS (vault VARCHAR(8))',
    });
    expect(rows).toEqual([['2024-05-01T08:00:00.000Z', null, null]]);
  });
});

describe('a file of names and tags alone', () => {
  const columns = '(ts TIMESTAMP, v INT) TAGS (vault VARCHAR(8))';
  const subtablesOf = ({ into }) => server.rows(`SELECT TAGS tbname, vault FROM ${into} ORDER BY tbname`);

  test('makes subtables without rows, and leaves those that exist', async () => {
    const loaded = await load('vault,tbname\ndeep,ka\nNULL,kb\n', { columns });
    const { said } = await load('tbname,vault\nka,other\nkc,upper\n', { into: loaded.into });
    expect(said).toMatch(/Created 1 subtable .*\n1 row named one that existed/);
    expect([loaded.rows, await subtablesOf(loaded)]).toEqual([
      [],
      [
        ['ka', 'deep'],
        ['kb', null],
        ['kc', 'upper'],
      ],
    ]);
  });

  test('needs the names of its columns', async () => {
    const content = "'deep','k7'\n'upper','k8'\n";
    await expect(load(content, { columns })).rejects.toThrow('--columns vault,tbname');
    const into = `${shared.db.options.database}.t${tableCount}`;
    await importText(content, { into, columns: ['vault', 'tbname'] });
    expect(await subtablesOf({ into })).toEqual([
      ['k7', 'deep'],
      ['k8', 'upper'],
    ]);
  });
});

test('a header alone makes no table', async () => {
  await expect(load('ts,v\n')).rejects.toThrow('the file has no rows');
});

test('a stray byte in UTF-8 is not taken for a code page', async () => {
  const content = Buffer.concat([Buffer.from(CLEAN), Buffer.from('2024-05-14,Malm\xf6,1,1\n', 'latin1')]);
  await expect(load(content)).rejects.toThrow('line 4 has bytes that are not UTF-8, in a file that otherwise is');
});

test('tag columns split a file into subtables, and a later file joins them', async () => {
  const { into } = await load('ts,site,line,v\n2024-01-01,a,1,1\n2024-01-01,b,1,2\n2024-01-02,a,1,3\n', {
    tags: ['site', 'line'],
  });
  await load('line,site,ts,v\n1,b,2024-01-02,4\n', { into });
  const perSubtable = `SELECT site, sum(v) FROM ${into} GROUP BY tbname, site ORDER BY site`;
  expect(await server.rows(perSubtable)).toEqual([
    ['a', 4],
    ['b', 6],
  ]);
});

test('a missing database is made with the precision that the file needs, and no digit is lost', async () => {
  const content = 'ts,code,big,ok\n2013-01-01 00:00:00.123456789,007,18446744073709551615,TRUE\n';
  const { rows } = await load(content, { into: `${server.reserveName()}.t` });
  expect(rows).toEqual([['2013-01-01T00:00:00.123456789Z', '007', 18446744073709551615n, true]]);
});

test('rows that replace others are counted, however far apart they are', async () => {
  const lines = Array.from({ length: 25_000 }, (_, n) => `${1700000000000 + (n % 24_990)},${n}\n`);
  const { rows, said } = await load(`ts,v\n${lines.join('')}`);
  expect([rows.length, rows[0][1]]).toEqual([24_990, 24_990]);
  expect(said).toMatch(/Imported 25,000 rows.*\n10 rows had the time of an earlier row/);
});
