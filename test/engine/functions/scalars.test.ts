import { beforeAll, describe, expect, test } from 'vitest';
import { ErrorCode } from '../../../src/core/errors.js';
import { useServer } from '../../support/server.js';

// What TDengine 3.3.5.8 lacks or gets wrong. What it gets right is in test/conformance.

const server = useServer();
const db = () => server.with({ database: 'f' });
const evaluate = (expression) => db().value(`select ${expression} from t`);

function answers(cases) {
  test.each(cases)('%s is %j', async (expression, expected) => {
    expect(await evaluate(expression)).toEqual(expected);
  });
}

function refusals(cases) {
  test.each(cases)('%s is refused as %s', async (expression, reason) => {
    expect((await db().error(`select ${expression} from t`)).code).toBe(ErrorCode[reason]);
  });
}

beforeAll(async () => {
  await server.run('create database f keep 36500');
  await db().run(
    `create stable s (ts timestamp, n int, absent int, v varchar(20), nc nchar(20), volts float, price decimal(10, 2),
       big decimal(38, 0), fine decimal(38, 30), bytes blob) tags (j json)`,
    `insert into t using s tags ('{"n":2.5,"s":"12a"}') values ('2024-03-31T12:00:00Z', 7, null, 'a,bc,Def', '水,位', 220.1,
       '-12.35', '9${'0'.repeat(37)}', '0.5', 'abc')`,
  );
});

describe('GREATEST and LEAST', () => {
  answers([
    ['greatest(n, 2.5, -1)', 7],
    ['least(n, 2.5, true)', 1],
    ['greatest(n, absent)', null],
    ["greatest(n, '10')", '7'],
    ["least(ts, cast('2020-01-01' as timestamp))", '2020-01-01T00:00:00.000Z'],
  ]);
});

describe('searching', () => {
  answers([
    ["find_in_set('bc', v)", 2],
    ["find_in_set('b', v)", 0],
    ["find_in_set('位', nc)", 2],
    ["find_in_set('c,Def', v, 'b')", 2],
    ['find_in_set(cast(absent as varchar(1)), v)', null],
    ["find_in_set((select last(v) from t), v, ';')", 1],
    ["like_in_set('d_f', v)", 3],
    ["like_in_set(concat('%', 'c'), v)", 2],
    ["regexp_in_set('^[A-Z]', v)", 3],
    ["regexp_extract(v, ',([a-z]+),(.)')", 'bc'],
    ["regexp_extract(v, ',([a-z]+),(.)', 0)", ',bc,D'],
    ["regexp_extract(v, 'a(x*)')", ''],
    ["regexp_extract(v, '(x)')", null],
    ["regexp_extract(v, 'a')", null],
    ["regexp_extract('a', '(x)|a')", null],
    ["v like concat('A', '%\\_')", false],
    ["nc like concat('_', ',_')", true],
  ]);
  refusals([
    ["find_in_set('a', v, '')", 'argumentValue'],
    ["v match '(a)\\\\1'", 'invalidRegex'],
    ["v match '(a{100}){100}'", 'invalidRegex'],
  ]);

  test('a pattern that would make a backtracking matcher run for years is answered', async () => {
    const long = "concat(repeat('a', 5000), v)";
    expect(await evaluate(`${long} like '${'%a'.repeat(30)}%z'`)).toBe(false);
    expect(await evaluate(`${long} match '^(a+)+z'`)).toBe(false);
  });
});

describe('digests, encodings and masks', () => {
  answers([
    ["sha('abc')", 'a9993e364706816aba3e25717850c26c9cd0d89d'],
    ["sha2('abc', 224)", '23097d223405d8228642a477bda255b32aadbce4bda0b3f7e36c9da7'],
    ['crc32(123456789)', 0xcbf43926],
    ["crc32('')", 0],
    ['to_base64(n)', 'Nw=='],
    ['from_base64(to_base64(nc))', '水,位'],
    ['from_base64(to_base64(ts))', '2024-03-31 12:00:00.000+00'],
    ["from_base64('!')", null],
    ["mask_full(v, '?')", '?'],
    ["mask_partial(v, 1, 2, '*')", '*,bc,D**'],
    ["mask_partial(nc, 2000000000, 1, '*')", '***'],
    ["mask_partial(cast(absent as varchar(1)), 2000000000, 1, '*')", null],
    ["aes_decrypt(aes_encrypt(nc, 'key'), 'key')", '水,位'],
    ["aes_decrypt(aes_encrypt(v, 'key', '0123456789abcdef'), 'key', '0123456789abcdef')", 'a,bc,Def'],
    ["aes_decrypt(aes_encrypt(v, 'key'), 'other')", null],
    ["length(aes_encrypt(v, 'key'))", 16],
    ["sm4_decrypt(sm4_encrypt(v, 'key'), 'key')", 'a,bc,Def'],
  ]);
  refusals([
    ['sha2(v, 100)', 'argumentValue'],
    ["aes_encrypt(v, 'key', 'short')", 'argumentValue'],
  ]);
});

describe('DECIMAL', () => {
  const text = (expression) => `cast(${expression} as varchar(60))`;
  answers([
    [text('price + 1'), '-11.35'],
    [text('price * price'), '152.5225'],
    [text('price * 9223372036854775807'), '-113908644655156481216.45'],
    [text('big - 1'), `8${'9'.repeat(37)}`],
    [text('round(price, 1)'), '-12.40'],
    [text('truncate(price, -1)'), '-10.00'],
    [text('floor(price)'), '-13.00'],
    [text('abs(price)'), '12.35'],
    [text("cast('1.005 kg' as decimal(5, 2))"), '1.01'],
    ["avg(cast('0.25' as decimal(38, 38)))", `0.25${'0'.repeat(36)}`],
    [text('cast(-0.5 as decimal(2, 2))'), '-0.50'],
    [text('avg(price)'), '-12.350000'],
    ['cast(price as int)', -12],
    ['price = -12.35', true],
    ['price in (1, -12.350)', true],
    ['big > fine', true],
    ['fine < 9223372036854775807', true],
  ]);
  refusals([
    ['big + big', 'valueOutOfRange'],
    ['big * 2', 'valueOutOfRange'],
    ['big + fine', 'valueOutOfRange'],
    ['cast(price as decimal(3, 2))', 'valueOutOfRange'],
  ]);

  test('a UNION keeps the decimals of every branch', async () => {
    const union = 'select cast(n as decimal(2, 0)) from t union all select price from t';
    expect(await db().rows(union)).toEqual([['7.00'], ['-12.35']]);
  });
});

describe('an aggregate that overflows is refused', () => {
  const rows = '(select big, 1e308 d from t union all select big, -1e308 from t union all select big, 0.0 from t)';
  test.each(['sum(big)', 'avg(big)', 'stddev(d)', 'var_samp(d)', 'corr(d, d)'])('%s', async (call) => {
    expect((await db().error(`select ${call} from ${rows}`)).code).toBe(ErrorCode.valueOutOfRange);
  });
});

describe('CAST of BLOBs and JSON values', () => {
  answers([
    ['cast(bytes as varchar(2))', 'ab'],
    ['length(cast(nc as blob))', 7],
    ["cast(j->'n' as double)", 2.5],
    ["cast(j->'s' as int)", 12],
    ["cast(j->'s' as varchar(9))", '12a'],
  ]);
});

describe('local time', () => {
  const inBerlin = (expression) =>
    server.with({ database: 'f', params: { conn_tz: 'Europe/Berlin' } }).value(`select ${expression} from t`);

  test.each([
    ['to_iso8601(ts)', '2024-03-31T14:00:00.000+0200'],
    ['to_iso8601(timetruncate(ts, 1d))', '2024-03-31T00:00:00.000+0100'],
    ['to_iso8601(timetruncate(ts + 1d, 1n))', '2024-04-01T00:00:00.000+0200'],
    ['to_iso8601(timetruncate(ts, 1y))', '2024-01-01T00:00:00.000+0100'],
    ['to_iso8601(timetruncate(ts, 1d, 0))', '2024-03-31T01:00:00.000+0100'],
    ['to_iso8601(ts - 1n)', '2024-02-29T14:00:00.000+0100'],
    ["to_iso8601(to_timestamp('2024-10-27 02:30', 'yyyy-mm-dd hh24:mi'))", '2024-10-27T02:30:00.000+0200'],
    ['date(ts + 10h)', '2024-04-01'],
    ['weekday(ts + 10h)', 0],
    ["to_char(ts, 'hh24:mi tz', 'Asia/Kolkata')", '17:30 +05:30'],
  ])('on the day that summer time begins, %s is %j', async (expression, expected) => {
    expect(await inBerlin(expression)).toEqual(expected);
  });
});

describe('a constant argument gives what the same value in a column gives', () => {
  const computed = (literal) => `if(n > 0, ${literal}, null)`;

  test.each(['ms', 'us', 'ns'])('TO_CHAR in %s', async (precision) => {
    await server.run(`create database f_${precision} keep 36500 precision '${precision}'`);
    const inZone = server.with({ database: `f_${precision}`, params: { conn_tz: 'America/St_Johns' } });
    await inZone.run(
      'create table t (ts timestamp, n int)',
      `insert into t values ('1969-07-20T20:17:40.5Z', 1) ('2024-03-10T05:29:59.999999999Z', 1)
         ('2024-03-10T05:30:00Z', 1) ('2024-12-31T15:30:00.012345678Z', 1)`,
    );
    const format = `'YYYY yy MM dd DDD HH24 hh12 HH mi SS ms US Mon Dy AM PM 100% 年 "yy"'`;
    const rows = await inZone.rows(`select to_char(ts, ${format}), to_char(ts, ${computed(format)}) from t`);
    expect(rows).toHaveLength(4);
    for (const [ofConstant, ofColumn] of rows) expect(ofConstant).toBe(ofColumn);
  });

  test.each([1, 2, 9, -1, -2, -9])('SUBSTRING_INDEX with the count %i', async (count) => {
    for (const value of ['v', "''", "',a,'", 'cast(absent as varchar(1))']) {
      const expected = await evaluate(`substring_index(${value}, ',', ${computed(count)})`);
      expect(await evaluate(`substring_index(${value}, ',', ${count})`)).toBe(expected);
    }
  });
});

describe('expressions that differ are not computed as one', () => {
  test('constants whose bytes differ only where they are not UTF-8', async () => {
    const pointAt = (x) => `st_astext(st_geomfromtext('POINT(${x} 0)'))`;
    expect(await db().rows(`select ${pointAt('1.0')}, ${pointAt('1.5')} from t`)).toEqual([
      ['POINT (1.000000 0.000000)', 'POINT (1.500000 0.000000)'],
    ]);
  });

  test('casts to DECIMALs that differ only in their digits', async () => {
    const statement = 'select cast(price as decimal(9, 2)), cast(price as decimal(3, 2)) from t';
    expect((await db().error(statement)).code).toBe(ErrorCode.valueOutOfRange);
  });
});

describe('where TDengine is wrong', () => {
  answers([
    ['to_iso8601(-1)', '1969-12-31T23:59:59.999+0000'],
    ['timetruncate(-1, 1d)', '1969-12-31T00:00:00.000Z'],
    ['weekday(-1)', 2],
    ["week('2024-01-10', (select last(null) from t))", 1],
    ['timediff(12, n)', 5],
    ["to_timestamp('10', 'hh24')", '1970-01-01T10:00:00.000Z'],
    ["ascii('')", 0],
    ['trim(leading v from v)', ''],
    ['round(n, 400)', 7],
    ['round(2.567, 1.7)', 2.6],
    ['n + null', null],
    ['stddev(volts)', 0],
    ["st_intersects(st_geomfromtext('POINT EMPTY'), st_geomfromtext('POINT(1 1)'))", false],
  ]);
  refusals([
    ["to_timestamp('Jan', 'dy')", 'timeFormatMismatch'],
    ['repeat(v, 2000000000)', 'valueTooLong'],
    ["replace(repeat('a', 60000), 'a', repeat('b', 60000))", 'valueTooLong'],
  ]);
});
