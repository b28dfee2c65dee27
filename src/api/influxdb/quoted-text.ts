import { endOfLine, nextUnescaped } from '../collectors/lines.js';

const [QUOTE, EQUALS, SPACE] = [0x22, 0x3d, 0x20];
const TYPE_PREFIXES = Buffer.from('LlGgBb');
const AFTER_A_VALUE = Buffer.from(', \r\n');

/**
 * Where a point ends, given that a line break inside a field's quotes belongs to the text. A quote that nothing closes
 * in a value's manner is the mistake of its own line, and takes no later line with it.
 */
export function endOfPoint(body: Buffer, start: number, lineEnd: number): number {
  let end = lineEnd;
  for (let at = nextUnescaped(body, SPACE, start, end); at < end; at++) {
    at = nextUnescaped(body, QUOTE, at, end);
    if (at >= end || !opensText(body, at)) continue;
    at = nextUnescaped(body, QUOTE, at + 1, body.length);
    if (!closesText(body, at)) break;
    if (at > end) end = endOfLine(body, at);
  }
  return end;
}

function opensText(body: Buffer, at: number): boolean {
  return body[TYPE_PREFIXES.includes(body[at - 1]) ? at - 2 : at - 1] === EQUALS;
}

function closesText(body: Buffer, at: number): boolean {
  return at === body.length - 1 || (at < body.length && AFTER_A_VALUE.includes(body[at + 1]));
}
