import type { Value } from '../../core/batch.js';
import { SqlError } from '../../core/errors.js';
import { excerptOf } from '../../core/excerpt.js';
import { shortestFloat } from '../../core/float.js';
import { formatTimestamp } from '../../core/time/format.js';
import { floorDivide, type Precision, TICKS_PER_SECOND } from '../../core/time/precision.js';
import { Zone } from '../../core/time/zone.js';
import { isInteger } from '../../core/types.js';
import { CLOSE, COMMA, OPEN } from '../insert/characters.js';
import { Cursor } from '../insert/cursor.js';
import { type Literal, readLiteral } from '../insert/literal.js';
import type { Clock } from '../insert/timestamps.js';
import { valueOfLiteral } from '../insert/values.js';
import type { Attribute } from './table.js';
import { type AttributeType, COARSE_TIMES } from './types.js';

/** Reads the rows after VALUES. They may have commas between them. */
export function* readRows(text: string): Generator<Literal[], void> {
  const cursor = new Cursor(Buffer.from(text));
  for (let row = 1; row === 1 || !cursor.takeEnd(); row++) {
    try {
      if (row > 1) cursor.take(COMMA);
      cursor.expect(OPEN);
      const literals = [readLiteral(cursor)];
      while (cursor.take(COMMA)) literals.push(readLiteral(cursor));
      cursor.expect(CLOSE);
      yield literals;
    } catch (error) {
      throw error instanceof SqlError ? new SqlError(error.code, `row ${row}: ${error.message}`) : error;
    }
  }
}

/** What an attribute stores of a literal. */
export function storedValueOf(literal: Literal, { name, type }: Attribute, clock: Clock): Value {
  try {
    const value = valueOfLiteral(literal, type.stored, clock);
    if (value === null) return null;
    if (isInteger(type.stored) && Number(literal.text) % 1 !== 0) {
      throw new SqlError('wrongValueType', 'it has a fraction');
    }
    const coarse = COARSE_TIMES.get(type.name);
    if (coarse === undefined) return value;
    const ticks = coarse.seconds * TICKS_PER_SECOND[clock.precision];
    return floorDivide(value as bigint, ticks) * ticks;
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
    throw new SqlError(
      error.code,
      `the ${type.name} \`${name}\` cannot take ${excerptOf(literal.text)}: ${error.message}`,
    );
  }
}

/** A computed value as a literal, so that it is checked as a written one is. */
export function literalOf(cell: Value, type: AttributeType, precision: Precision): Literal {
  const literal = (kind: Literal['kind'], text: string): Literal => ({ kind, text, shift: undefined, start: 0 });
  if (cell === null) return literal('null', 'null');
  if (cell instanceof Uint8Array) return literal('hex', `\\x${Buffer.from(cell).toString('hex')}`);
  if (typeof cell === 'string') return literal(cell.startsWith('\\x') ? 'hex' : 'string', cell);
  if (type.stored.name === 'TIMESTAMP') return literal('string', spellTime(cell as bigint, type, precision));
  return literal('number', String(typeof cell === 'boolean' ? Number(cell) : cell));
}

/** BigObject's times have no zone. They are stored as if in UTC, so that no setting ever moves them. */
function spellTime(ticks: bigint, { name }: AttributeType, precision: Precision): string {
  const text = formatTimestamp(ticks, precision, Zone.UTC, 'wallClock');
  if (name === 'DATE32') return text.replace(/ .*/, '');
  return name === 'DATETIME32' ? text.replace(/\.\d+$/, '') : text;
}

export function jsonOf(cell: Value, type: AttributeType, precision: Precision): string {
  if (cell === null) return 'null';
  if (cell instanceof Uint8Array) return `"${Buffer.from(cell).toString('hex')}"`;
  if (type.stored.name === 'TIMESTAMP') return `"${spellTime(cell as bigint, type, precision)}"`;
  if (typeof cell === 'bigint') return String(cell);
  return JSON.stringify(type.stored.name === 'FLOAT' ? shortestFloat(cell as number) : cell);
}
