import { expect, test } from 'vitest';
import { valueAt } from '../../../src/core/batch.js';
import { Zone } from '../../../src/core/time/zone.js';
import * as types from '../../../src/core/types.js';
import { Cursor } from '../../../src/sql/insert/cursor.js';
import { readLiteral } from '../../../src/sql/insert/literal.js';
import { ColumnValues } from '../../../src/sql/insert/rows.js';
import { Clock } from '../../../src/sql/insert/timestamps.js';
import { rounds, SOAK_TIMEOUT_MS } from '../../support/soak.js';
import { NOISE, Statements } from './statements.js';

const { BOOL, TINYINT, SMALLINT, INT, BIGINT, UTINYINT, USMALLINT, UINT, UBIGINT, FLOAT, DOUBLE, TIMESTAMP } = types;
const NUMBERS = [BOOL, TINYINT, SMALLINT, INT, BIGINT, UTINYINT, USMALLINT, UINT, UBIGINT, FLOAT, DOUBLE];
const TYPES = [...NUMBERS, TIMESTAMP, TIMESTAMP, TIMESTAMP, types.varchar(6), types.nchar(6)];
const ZONES = [Zone.UTC, Zone.named('Europe/Berlin'), Zone.fixed(345)];

test('the short cut for plain values stores what the general reader would', { timeout: SOAK_TIMEOUT_MS }, () => {
  const statements = new Statements(2);
  const typesTaken = new Set();
  for (let round = 0; round < rounds(30_000, 3_000_000); round++) {
    const type = statements.pick(TYPES);
    const literal = round % 4 === 0 ? statements.damaged(statements.literal(), NOISE) : statements.literal();
    const cursor = new Cursor(Buffer.from(`${literal})`));
    const clock = new Clock(statements.pick(['ms', 'us', 'ns']), statements.pick(ZONES));
    const values = new ColumnValues({ id: 1, name: 'v', type }, undefined, clock);

    const end = values.plain.add(cursor.bytes, 0);
    if (end < 0) {
      if (values.builder.length > 0) expect.fail(`${literal} was added, though it is not plain`);
      continue;
    }
    values.add(readLiteral(cursor));
    const [quick, general] = [0, 1].map((row) => valueAt(values.builder.finish(), type, row));
    expect([quick, end], `${literal} as ${type.name}`).toEqual([general, cursor.at]);
    typesTaken.add(type);
  }
  expect(typesTaken).toEqual(new Set(TYPES));
});
