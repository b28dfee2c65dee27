import { isUtf8 } from 'node:buffer';
import { setImmediate } from 'node:timers/promises';
import type { Points } from './points.js';
import { badPoint } from './series.js';

const [NEWLINE, CARRIAGE_RETURN, SPACE, TAB, HASH, BACKSLASH] = [0x0a, 0x0d, 0x20, 0x09, 0x23, 0x5c];
/** Other requests get a turn after this many bytes, or this many bad lines, which take a few milliseconds. */
const BYTES_PER_TURN = 512 * 1024;
const FAILURES_PER_TURN = 100;

/** Reads the line that lies from `start` to `end`, less the blanks around it. */
export type LineReader = (start: number, end: number, line: number) => void;

/** Where the point ends whose first line lies from `start` to `end`. It is asked only if that line is bad by itself. */
export type PointEnd = (start: number, end: number) => number;

/** Hands over each line that is neither blank nor a comment, and refuses those that `read` fails on. */
export async function readLines(body: Buffer, points: Points, read: LineReader, pointEnd?: PointEnd): Promise<void> {
  const isAllUtf8 = isUtf8(body);
  let [next, line] = [0, 0];

  /** Gives what is wrong with the point, if anything. */
  const tryToRead = (start: number, untrimmedEnd: number): unknown => {
    let end = untrimmedEnd;
    while (isBlank(body[end - 1])) end--;
    if (!isAllUtf8 && !isUtf8(body.subarray(start, end))) return badPoint('it is not valid UTF-8');
    try {
      return read(start, end, line);
    } catch (error) {
      return error;
    }
  };

  const readOnOrRefuse = (start: number, end: number, failure: unknown): void => {
    const wholeEnd = pointEnd?.(start, end) ?? end;
    const failureOfWhole = wholeEnd === end ? failure : tryToRead(start, wholeEnd);
    if (failureOfWhole !== undefined) points.refuse(line, failureOfWhole);
    for (; next <= wholeEnd; line++) next = endOfLine(body, next) + 1;
  };

  const readUpTo = (limit: number): void => {
    for (let failures = 0; next < limit && failures < FAILURES_PER_TURN; ) {
      let start = next;
      const end = endOfLine(body, start);
      next = end + 1;
      line++;
      while (start < end && isBlank(body[start])) start++;
      const failure = start === end || body[start] === HASH ? undefined : tryToRead(start, end);
      if (failure === undefined) continue;
      readOnOrRefuse(start, end, failure);
      failures++;
    }
  };

  while (next < body.length) {
    if (next > 0) await setImmediate();
    readUpTo(Math.min(body.length, next + BYTES_PER_TURN));
  }
}

export function endOfLine(body: Buffer, from: number): number {
  return indexOrEnd(body, NEWLINE, from);
}

export function indexOrEnd(body: Buffer, byte: number, from: number): number {
  const at = body.indexOf(byte, from);
  return at < 0 ? body.length : at;
}

/** At or past `end` if there is none. */
export function nextUnescaped(body: Buffer, byte: number, start: number, end: number): number {
  let at = start;
  while (at < end && body[at] !== byte) at += body[at] === BACKSLASH ? 2 : 1;
  return at;
}

function isBlank(byte: number): boolean {
  return byte === SPACE || byte === CARRIAGE_RETURN || byte === TAB;
}
