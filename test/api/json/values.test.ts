import { DateTime } from 'luxon';
import { describe, expect, test } from 'vitest';
import * as types from '../../../src/core/types.js';
import { seededRandom } from '../../support/random.js';
import { resultOf, serveScript } from '../../support/scripted-backend.js';

/** The text that each value has in an answer. */
async function printed(type, values, { precision, params } = {}) {
  const server = await serveScript(() => resultOf({ v: type }, [values.map((value) => [value])], precision));
  const text = await server.with({ params }).text('SELECT');
  return text.slice(text.indexOf('"data":[[') + '"data":[['.length, text.lastIndexOf(']]')).split('],[');
}

async function expectPrinted(type, pairs, options) {
  const values = pairs.map(([value]) => value);
  expect(await printed(type, values, options)).toEqual(pairs.map(([, text]) => text));
}

function randomBits(ArrayType, count, seed) {
  const random = seededRandom(seed);
  const words = Uint32Array.from({ length: (count * ArrayType.BYTES_PER_ELEMENT) / 4 }, () => random() * 2 ** 32);
  return [...new ArrayType(words.buffer)];
}

function randomReadings(count, seed) {
  const random = seededRandom(seed);
  const reading = () => (random() - 0.5) * 10 ** (random() * 24 - 8);
  return Array.from({ length: count }, () => Number(reading().toPrecision(1 + Math.floor(random() * 17))));
}

describe('as TDengine 3.3.5.8 prints them', () => {
  test('DOUBLEs', () =>
    expectPrinted(types.DOUBLE, [
      [0, '0'],
      [-0, '-0'],
      [0.1, '0.1'],
      [1e-6, '0.000001'],
      [1e-7, '1e-07'],
      [1.5e-10, '1.5e-10'],
      [1e20, '100000000000000000000'],
      [1e21, '1e+21'],
      [1e307, '1e+307'],
    ]));

  test('FLOATs', () =>
    expectPrinted(types.FLOAT, [
      [10.3, '10.3'],
      [-0, '-0'],
      [1e-6, '0.000001'],
      [9.9999994e-7, '9.999999e-07'],
      [1e-40, '1e-40'],
      [2097152.25, '2097152.2'],
      [2097152.75, '2097152.8'],
      [123456789, '123456790'],
      [3.4028234e38, '3.4028235e+38'],
      [7.0385313e-26, '7.0385313e-26'],
    ]));

  test('strings', () =>
    expectPrinted(types.varchar(40), [
      ['', '""'],
      ['a"b\\c<&>/', '"a\\"b\\\\c<&>/"'],
      ['\x01\b\f\x7f\n\t\r\u2028é', '"\\u0001\\u0008\\u000c\x7f\\n\\t\\r\u2028é"'],
    ]));

  test('timestamps long ago and far ahead', () =>
    expectPrinted(types.TIMESTAMP, [
      [-1n, '"1969-12-31T23:59:59.999Z"'],
      [-62135596800000n, '"0001-01-01T00:00:00.000Z"'],
      [-70000000000000n, '"-0249-10-15T19:33:20.000Z"'],
      [253402300800000n, '"10000-01-01T00:00:00.000Z"'],
      [9223372036854775807n, '"292278994-08-17T07:12:55.807Z"'],
      [-9223372036854775807n, '"-292275055-05-16T16:47:04.193Z"'],
    ]));
});

test('NaN and the infinities, which JSON lacks, are null', async () => {
  for (const type of [types.FLOAT, types.DOUBLE]) {
    expect(await printed(type, [Number.NaN, Infinity, -Infinity])).toEqual(['null', 'null', 'null']);
  }
});

test('a DECIMAL is a string, under a type name with its digits', async () => {
  const server = await serveScript(() => resultOf({ v: types.decimal(10, 2) }, [[['-12.50']]]));
  expect(await server.answer('SELECT')).toMatchObject({ column_meta: [['v', 'DECIMAL(10,2)', 8]], data: [['-12.50']] });
});

test('a time from before standard offsets still names the right instant', async () => {
  const [text] = await printed(types.TIMESTAMP, [-3000000000000n], { params: { tz: 'Asia/Shanghai' } });
  expect(text).toBe('"1874-12-08T02:45:00.000+08:05"');
  expect(Date.parse(JSON.parse(text))).toBe(-3000000000000);
});

test('strings that need the most room, and one far larger than a piece of an answer, arrive whole', async () => {
  const values = ['\x00'.repeat(65_000), '时'.repeat(400_000), '"'.repeat(3000), null, 'end'];
  const server = await serveScript(() => resultOf({ v: types.nchar(400_000) }, [values.map((value) => [value])]));
  expect((await server.rows('SELECT')).flat()).toEqual(values);
});

describe('for random values', () => {
  test.each([
    [types.BIGINT, BigInt64Array, [-(2n ** 63n), 2n ** 63n - 1n, -(2n ** 53n), -(2n ** 53n) - 1n, -(2n ** 60n)]],
    [types.UBIGINT, BigUint64Array, [0n, 2n ** 53n, 2n ** 53n + 1n, 10n ** 19n, 2n ** 64n - 1n]],
  ])('every digit of a $name is kept', async (type, ArrayType, edges) => {
    const values = [...edges, ...randomBits(ArrayType, 10_000, 1).map((bits, index) => bits >> BigInt(index % 64))];
    expect(await printed(type, values)).toEqual(values.map(String));
  });

  test('a DOUBLE has the digits that JavaScript gives it', async () => {
    const values = [...randomBits(Float64Array, 2000, 2).filter(Number.isFinite), ...randomReadings(20_000, 3)];
    const texts = await printed(types.DOUBLE, values);
    expect(texts.map((text) => text.replace('e-0', 'e-'))).toEqual(values.map(String));
  });

  test('a FLOAT reads back the same, and would not with a digit less', async () => {
    const powersOfTwo = Array.from({ length: 277 }, (_, index) => 2 ** (index - 149));
    const anyBits = randomBits(Float32Array, 2000, 4).filter(Number.isFinite);
    const values = [...powersOfTwo, ...anyBits, ...randomReadings(20_000, 5).map(Math.fround)];
    const numbers = (await printed(types.FLOAT, values)).map(Number);
    expect(numbers.map(Math.fround)).toEqual(values);

    const tooLong = numbers.filter((number, index) => {
      const digits = number.toExponential().replace(/e.*|\D/g, '').length;
      return digits > 1 && Math.fround(Number(values[index].toPrecision(digits - 1))) === values[index];
    });
    expect(tooLong).toEqual([]);
  });

  test.each([
    ['ms', 0, 'America/New_York'],
    ['us', 3, 'Australia/Lord_Howe'],
    ['ns', 6, 'Asia/Kathmandu'],
  ])('a timestamp in %s agrees with Luxon', async (precision, extraDigits, zone) => {
    const random = seededRandom(6);
    const moments = Array.from({ length: 300 }, () => {
      const milliseconds = Math.floor(random() * 1e13 - 1.5e12);
      const finer = random()
        .toFixed(9)
        .slice(2, 2 + extraDigits);
      const iso = DateTime.fromMillis(milliseconds, { zone }).toISO();
      const ticks = BigInt(milliseconds) * 10n ** BigInt(extraDigits) + BigInt(finer);
      return [ticks, `"${iso.slice(0, 23)}${finer}${iso.slice(23)}"`];
    });
    await expectPrinted(types.TIMESTAMP, moments, { precision, params: { tz: zone } });
  });
});
