import { expect, test } from 'vitest';
import { outcomeOf } from '../../src/client/outcome.js';
import { rowsIn } from '../../src/core/result-rows.js';
import { seededRandom } from '../support/random.js';
import { rounds, SOAK_TIMEOUT_MS } from '../support/soak.js';

const AWKWARD = ['"', '\\', ',', ']', '[', '{', '}', '\n', '\u0001', 'é', '😀', 'null', '],"rows":1}', ',"data":['];

/** Decodes an answer that arrives in those pieces. */
function decode(pieces) {
  async function* send() {
    yield* pieces.slice(0, -1);
    return pieces.at(-1);
  }
  return outcomeOf(send, { statement: Buffer.from('SELECT') });
}

function answerOf(meta, rows) {
  const data = rows.map((cells) => `[${cells.join(',')}]`).join(',');
  return Buffer.from(`{"code":0,"column_meta":${JSON.stringify(meta)},"data":[${data}],"rows":${rows.length}}`);
}

test('an answer decodes to its values wherever it is cut into pieces', { timeout: SOAK_TIMEOUT_MS }, async () => {
  for (let seed = 1; seed <= rounds(200, 100_000); seed++) {
    const random = seededRandom(seed);
    const below = (limit) => Math.floor(random() * limit);
    const text = () => Array.from({ length: below(5) }, () => AWKWARD[below(AWKWARD.length)]).join('');
    const wide = () => BigInt.asIntN(1 + below(64), (BigInt(below(2 ** 32)) << 32n) | BigInt(below(2 ** 32)));
    const kinds = [
      { type: 'VARCHAR', draw: text, spell: JSON.stringify },
      { type: 'BIGINT', draw: wide, spell: String },
      { type: 'DOUBLE', draw: () => (random() - 0.5) * 10 ** (below(60) - 30), spell: String },
      { type: 'JSON', draw: () => JSON.stringify({ [text()]: text(), b: 1 }), spell: String },
      { type: 'TIMESTAMP', draw: () => wide() >> 19n, spell: (ms) => JSON.stringify(new Date(Number(ms))) },
    ];
    const columns = Array.from({ length: 1 + below(4) }, () => kinds[below(kinds.length)]);
    const rows = Array.from({ length: below(6) }, () => columns.map(({ draw }) => (below(4) === 0 ? null : draw())));
    const spelled = rows.map((row) => row.map((cell, index) => (cell === null ? 'null' : columns[index].spell(cell))));
    const answer = answerOf(
      columns.map(({ type }) => [text(), type, 8]),
      spelled,
    );

    const cuts = [0, ...Array.from({ length: below(40) }, () => below(answer.length)).sort((a, b) => a - b)];
    const pieces = cuts.map((start, index) => answer.subarray(start, cuts[index + 1]));
    expect(await rowsIn(await decode(pieces)), `seed ${seed}`).toEqual(rows);
  }
});

test('the precision is that of the first timestamp, however many NULLs come before it', async () => {
  const answer = answerOf([['at', 'TIMESTAMP', 8]], [['null'], ['null'], ['"1970-01-01T05:30:00.000001+05:30"']]);
  const result = await decode([answer.subarray(0, 66), answer.subarray(66)]);
  expect([result.precision, await rowsIn(result)]).toEqual(['us', [[null], [null], [1n]]]);
});
