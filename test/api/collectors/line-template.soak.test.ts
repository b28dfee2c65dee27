import { expect, test } from 'vitest';
import { ALL_OR_NOTHING } from '../../../src/api/collectors/refusals.js';
import { readLineProtocol } from '../../../src/api/influxdb/line-protocol.js';
import { valueAt } from '../../../src/core/batch.js';
import { SqlError } from '../../../src/core/errors.js';
import { rounds, SOAK_TIMEOUT_MS } from '../../support/soak.js';
import { Lines, NOISE } from './lines.js';

const READING = { naming: { smlTsDefaultName: '_ts', smlTagName: '_tag_null' }, refusals: ALL_OR_NOTHING };

/** The point of the body's last line, or the reason for which it is refused. */
async function lastPoint(lines, precision) {
  try {
    const points = await readLineProtocol(Buffer.from(lines.join('\n')), READING, precision);
    for (const { table, rows, subtables, placeOf } of points.writes('db')) {
      const row = rows.rowCount - 1;
      if (placeOf(row) !== `line ${lines.length}`) continue;
      const cells = rows.fields.map(({ name, type }, at) => [
        `${name} ${type.name}`,
        valueAt(rows.columns[at], type, row),
      ]);
      return { table, subtable: subtables.names[subtables.ofRow[row]], ...Object.fromEntries(cells) };
    }
    return undefined;
  } catch (error) {
    if (error instanceof SqlError) return error.message;
    throw error;
  }
}

test('a line means the same after a line like it as it does alone', { timeout: SOAK_TIMEOUT_MS }, async () => {
  const lines = new Lines(3);
  let compared = 0;
  for (let round = 0; round < rounds(1500, 300_000); round++) {
    const shape = lines.shape();
    const precision = lines.pick(['ns', 'u', 'ms', 's', 'm', 'h']);
    const first = lines.line(shape);
    const second = round % 3 === 0 ? lines.damaged(lines.line(shape), NOISE) : lines.line(shape);
    const hasTimestamp = /^[^\n]*[^\\] -?0*[1-9]\d*$/.test(second);
    if (!hasTimestamp || typeof (await lastPoint([first], precision)) === 'string') continue;

    const after = await lastPoint([first, second], precision);
    expect(after, `${first}\n${second}`).toEqual(await lastPoint(['', second], precision));
    compared++;
  }
  expect(compared).toBeGreaterThan(250);
});
