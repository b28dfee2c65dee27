import { type Duration, parseDuration } from '../../core/time/duration.js';
import { unquoteString } from '../syntax/tokens.js';
import { CLOSE, isDigit, isQuote, isWordPart, MINUS, OPEN, PLUS, POINT } from './characters.js';
import type { Cursor } from './cursor.js';

/** A value as it was written. What it means depends on the type of the column that it goes into. */
export interface Literal {
  /** `hex` is a string that starts with `\x`, and `call` is NOW() or TODAY(). */
  readonly kind: 'null' | 'word' | 'call' | 'number' | 'string' | 'hex';
  /** A string's value, or anything else as it was written, in small letters. */
  readonly text: string;
  /** As in `NOW - 1h`. */
  readonly shift: Duration | undefined;
  readonly start: number;
}

const WORDS = ['null', 'true', 'false', 'now', 'today'];

const NUMBER = /^[+-]?(?:0x[\da-f]+|0b[01]+|(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)$/;
const EXPONENT_START = /^[+-]?[\d.]+e$/;

/** `text` is in small letters. */
export const isNumber = (text: string): boolean => NUMBER.test(text);

export const isString = ({ kind }: Literal): boolean => kind === 'string' || kind === 'hex';

/** `mayShift` lets a duration come first, as in `1h + NOW`. */
export function readLiteral(cursor: Cursor, mayShift = true): Literal {
  const first = cursor.peek();
  const start = cursor.at;
  if (isQuote(first)) {
    const quoted = cursor.readQuoted();
    return {
      kind: quoted.startsWith('\\x', 1) ? 'hex' : 'string',
      text: unquoted(quoted),
      shift: readShift(cursor),
      start,
    };
  }

  const word = isDigit(first) ? undefined : WORDS.find((candidate) => cursor.takeWord(candidate));
  if (word !== undefined) {
    const isCall = (word === 'now' || word === 'today') && cursor.take(OPEN);
    if (isCall) cursor.expect(CLOSE);
    const kind = word === 'null' ? word : 'word';
    return { kind: isCall ? 'call' : kind, text: word, shift: readShift(cursor), start };
  }

  if (first === PLUS || first === MINUS) cursor.at++;
  let text = readRun(cursor, start);
  const next = cursor.bytes[cursor.at];
  if ((next === PLUS || next === MINUS) && EXPONENT_START.test(text)) {
    cursor.at++;
    text = readRun(cursor, start);
  }
  if (isNumber(text)) return { kind: 'number', text, shift: readShift(cursor), start };
  const shift = isDigit(first) ? parseDuration(text) : undefined;
  if (shift !== undefined && mayShift && cursor.take(PLUS)) {
    const time = readLiteral(cursor, false);
    if (time.shift === undefined) return { ...time, shift, start };
  }
  cursor.at = start;
  throw cursor.unexpected('a value: a number, a string in quotes, TRUE, FALSE, NULL, NOW or TODAY');
}

function unquoted(quoted: string): string {
  const isPlain = !quoted.includes('\\') && quoted.indexOf(quoted[0], 1) === quoted.length - 1;
  return isPlain ? quoted.slice(1, -1) : unquoteString(quoted);
}

/** Moves past letters, digits and points, and gives all the text from `start`, in small letters. */
export function readRun(cursor: Cursor, start: number): string {
  const { bytes } = cursor;
  while (cursor.at < bytes.length && (isWordPart(bytes[cursor.at]) || bytes[cursor.at] === POINT)) cursor.at++;
  return bytes.toString('latin1', start, cursor.at).toLowerCase();
}

function readShift(cursor: Cursor): Duration | undefined {
  const sign = cursor.peek();
  if (sign !== PLUS && sign !== MINUS) return undefined;
  cursor.at++;
  cursor.peek();
  const start = cursor.at;
  const duration = parseDuration(readRun(cursor, start));
  if (duration !== undefined) return sign === PLUS ? duration : { count: -duration.count, unit: duration.unit };
  cursor.at = start;
  throw cursor.unexpected('a duration such as 5s: only a timestamp can be computed, by adding or subtracting one');
}
