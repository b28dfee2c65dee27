import { expect, test } from 'vitest';
import { ErrorCode } from '../../../src/core/errors.js';
import { seededRandom } from '../../support/random.js';
import { startServer } from '../../support/server.js';
import { rounds, SOAK_TIMEOUT_MS } from '../../support/soak.js';

// In a form, N stands for a number, I for an integer, S for text, T for a timestamp and B for a condition.
const LEAVES = {
  N: 'ti bi ubi f d dc 0 -1 2.5 1e308 null',
  I: 'ti bi ubi 0 -1 2 9223372036854775807 null',
  S: "v nc 'a' '' 'é,1' '%' null",
  T: 'ts now',
  B: 'b true',
};
const FORMS = {
  N: `abs(N); sign(N); ceil(N); round(N); round(N, N); truncate(N, N); mod(N, N); sqrt(N); pow(N, N); exp(N);
    log(N, N); tan(N); asin(N); (N + N); (N * N); (N / N); (N % N); (-(N)); least(N, I, N); rand(I); cast(S as double);
    cast(N as float); cast(S as decimal(10, 2)); if(B, N, N); coalesce(N, N); I`,
  I: `(N & N); length(S); ascii(S); position(S in S); week(T, I); weekday(I); dayofweek(S); timediff(T, I, 1s);
    cast(N as tinyint); cast(N as bigint unsigned); cast(S as int unsigned); find_in_set(S, S); like_in_set(S, S);
    regexp_in_set('a+', S); crc32(N); abs(I); round(I, I)`,
  S: `upper(S); concat(S, S); trim(S from S); substr(S, I, I); substring_index(S, S, I); replace(S, S, S); repeat(S, I);
    char(N, S); cast(N as varchar(9)); cast(S as varchar(2)); to_char(T, S); to_iso8601(I); date(T); to_base64(T);
    from_base64(S); mask_partial(S, I, I, S); regexp_extract(S, '(a)|(b)', 2); greatest(S, N); if(B, S, N)`,
  T: `timetruncate(T, 1d); timetruncate(I, 1n); timetruncate(T, 1w, 'Europe/Berlin'); (T + 1n); (T - I); (T + 99999y);
    cast(S as timestamp); cast(N as timestamp); to_timestamp(S, S)`,
  B: '(N = N); (N < S); (N in (N, N)); (S like S); (T > N); (N between N and N); cast(N as bool)',
};
const PLACES = [(leaf) => leaf, (leaf) => leaf, (leaf) => `last(${leaf})`, (leaf) => `(select last(${leaf}) from t)`];

test('no nesting of functions on extreme values makes DuckDB fail', { timeout: SOAK_TIMEOUT_MS }, async () => {
  const server = await startServer();
  await server.run("create database f keep 36500 precision 'ns'");
  const db = server.with({ database: 'f' });
  await db.run(
    `create table t (ts timestamp, b bool, ti tinyint, bi bigint, ubi bigint unsigned, f float, d double,
       dc decimal(38, 4), v varchar(24), nc nchar(8))`,
    `insert into t values (0, true, 127, 9223372036854775807, 18446744073709551615, 3.4e38, 1.7e308,
       '${'9'.repeat(34)}.9999', '99999999999999999999', '') (1, null, null, null, null, null, null, null, null, null)
       (2, false, -128, -9223372036854775808, 0, -1e10, -1e-300, '-0.0001', '2024-02-29', '水')`,
  );

  const random = seededRandom(1);
  const pick = (choices) => choices[Math.floor(random() * choices.length)];
  const generate = (kind, depth, place) => {
    if (depth === 0) return place(pick(LEAVES[kind].split(' ')));
    const form = pick(FORMS[kind].split(/;\s+/));
    return form.replace(/\b[NISTB]\b/g, (inner) => generate(inner, depth - 1, place));
  };

  const count = rounds(90, 20_000);
  const leaks = [];
  let answered = 0;
  for (let round = 0; round < count; round++) {
    const statement = `select ${generate(pick([...'NISTB']), 1 + (round % 3), pick(PLACES))} from t`;
    const { code } = await db.answer(statement);
    if (code === ErrorCode.internal) leaks.push(statement);
    if (code === 0) answered++;
  }
  expect(leaks).toEqual([]);
  expect(answered).toBeGreaterThan(count / 2);
});
