import { beforeAll, expect, test } from 'vitest';
import { createThousandRows, peakMegabytesOf, useCappedServer } from './capped-server.js';

const MAX_MB = 520;

const db = useCappedServer();
beforeAll(() => createThousandRows(db));

test('a megabyte of values after IN is looked up in little memory', async () => {
  const list = (spell) => Array.from({ length: 110_000 }, (_, n) => spell(3 * n)).join();
  const countOf = (operand, spell) => db.value(`SELECT count(*) FROM t WHERE ${operand} IN (${list(spell)})`);
  expect(await countOf('v + 0.5', (n) => `${n}.5`)).toBe(334);
  expect(await countOf('abs(v)', (n) => n + 1)).toBe(333);
  expect(await countOf('cast(v AS VARCHAR(9))', (n) => `'${n}'`)).toBe(334);
  expect(peakMegabytesOf(db.process.child.pid)).toBeLessThan(MAX_MB);
}, 60_000);
