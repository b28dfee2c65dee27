import { isUtf8 } from 'node:buffer';
import { setImmediate } from 'node:timers/promises';
import type { Points } from './points.js';
import { badPoint } from './series.js';

const [NEWLINE, CARRIAGE_RETURN, SPACE, TAB, HASH] = [0x0a, 0x0d, 0x20, 0x09, 0x23];
/** Other requests get a turn after this many bytes, which take a few milliseconds. */
const BYTES_PER_TURN = 512 * 1024;

/** Reads the line that lies from `start` to `end`, less the blanks around it. */
export type LineReader = (start: number, end: number, line: number) => void;

/** Hands over each line that is neither blank nor a comment. A refusal gets the line's number. */
export async function readLines(body: Buffer, points: Points, read: LineReader): Promise<void> {
  const isAllUtf8 = isUtf8(body);
  let [next, line] = [0, 0];

  const readUpTo = (limit: number): void => {
    while (next < limit) {
      let start = next;
      let end = body.indexOf(NEWLINE, start);
      if (end < 0) end = body.length;
      next = end + 1;
      line++;
      while (start < end && isBlank(body[start])) start++;
      while (start < end && isBlank(body[end - 1])) end--;
      if (start === end || body[start] === HASH) continue;
      if (!isAllUtf8 && !isUtf8(body.subarray(start, end))) throw badPoint('it is not valid UTF-8');
      read(start, end, line);
    }
  };

  try {
    while (next < body.length) {
      if (next > 0) await setImmediate();
      readUpTo(Math.min(body.length, next + BYTES_PER_TURN));
    }
  } catch (error) {
    throw points.refusedAt(line, error);
  }
}

function isBlank(byte: number): boolean {
  return byte === SPACE || byte === CARRIAGE_RETURN || byte === TAB;
}
