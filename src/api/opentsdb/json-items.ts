import { nextUnescaped } from '../collectors/lines.js';
import { badPoint } from '../collectors/series.js';

const [QUOTE, COMMA, SPACE] = [0x22, 0x2c, 0x20];
const [OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = [0x5b, 0x5d, 0x7b, 0x7d];

/**
 * The text of each item of a JSON array, or of the one object that stands in an array's place. A parser can then take
 * a long body a little at a time, and one item's bad syntax spoils no other.
 */
export function* jsonItemsOf(body: Buffer): Generator<Buffer> {
  const first = skipBlanks(body, 0);
  if (first === body.length) return;
  if (body[first] !== OPEN_ARRAY) return yield trimmed(body);

  let end = skipBlanks(body, first + 1);
  if (body[end] !== CLOSE_ARRAY) {
    end = first;
    do {
      const start = end + 1;
      end = endOfItem(body, start);
      yield trimmed(body.subarray(start, end));
    } while (body[end] === COMMA);
  }
  if (body[end] !== CLOSE_ARRAY || skipBlanks(body, end + 1) < body.length) throw notJson(end);
}

/** The comma or the bracket that follows the item. */
function endOfItem(body: Buffer, start: number): number {
  let depth = 0;
  for (let at = start; at < body.length; at++) {
    const byte = body[at];
    if (byte === QUOTE) at = nextUnescaped(body, QUOTE, at + 1, body.length);
    else if (byte === OPEN_ARRAY || byte === OPEN_OBJECT) depth++;
    else if (byte === CLOSE_ARRAY || byte === CLOSE_OBJECT) depth--;
    if (depth < 0 || (depth === 0 && byte === COMMA)) return at;
  }
  throw notJson(body.length);
}

function skipBlanks(body: Buffer, start: number): number {
  let at = start;
  while (body[at] <= SPACE) at++;
  return at;
}

function trimmed(text: Buffer): Buffer {
  return text.subarray(skipBlanks(text, 0), text.findLastIndex((byte) => byte > SPACE) + 1);
}

function notJson(at: number): Error {
  return badPoint(`the body is not valid JSON: its array does not end rightly at byte ${at}`);
}
