// Compares an answer with the recorded one.
import { readFileSync } from 'node:fs';

/** Programs tell failures apart by these words of `desc`. */
const PHRASES = JSON.parse(readFileSync(new URL('phrases.json', import.meta.url), 'utf8'));
const DOUBLE_TOLERANCE = 1e-9;
const REFUSAL_STATUSES = ['400', '500'];

/**
 * - 'exact': the rows, `column_meta`, and an error's code and stock phrase agree.
 * - 'right': the rows agree, or both refuse, but one of the others differs.
 * - 'wrong': anything else.
 */
export function judge(mark, recorded, answer) {
  const want = parseKeepingDigits(recorded);
  let got;
  try {
    got = parseKeepingDigits(answer) ?? {};
  } catch {
    return 'wrong';
  }
  if (want.status) return judgeStatus(want.status.digits, got.status?.digits);
  if (got.code?.digits === undefined) return 'wrong';
  return want.code.digits === '0' ? judgeRows(mark, want, got) : judgeRefusal(want, got);
}

/** Each number becomes `{ digits }`, so that 64-bit integers stay exact. */
function parseKeepingDigits(body) {
  const token = /"(?:[^"\\]|\\.)*"|-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/g;
  return JSON.parse(body.replace(token, (found) => (found[0] === '"' ? found : `{"digits":"${found}"}`)));
}

function judgeStatus(want, got) {
  if (want === got) return 'exact';
  return REFUSAL_STATUSES.includes(want) && REFUSAL_STATUSES.includes(got) ? 'right' : 'wrong';
}

function judgeRefusal(want, got) {
  if (got.code.digits === '0' || !got.desc) return 'wrong';
  const hasPhrases = PHRASES.every((phrase) => !want.desc.includes(phrase) || got.desc.includes(phrase));
  return got.code.digits === want.code.digits && hasPhrases ? 'exact' : 'right';
}

function judgeRows(mark, want, got) {
  if (got.code.digits !== '0' || !Array.isArray(got.data)) return 'wrong';
  if (got.data.length !== want.data.length || got.rows?.digits !== want.rows.digits) return 'wrong';
  const types = want.column_meta.map(([, type]) => type);
  if (mark === '>' && !want.data.every((row, index) => sameRow(row, got.data[index], types))) return 'wrong';
  if (mark === '~' && !sameRowsInAnyOrder(want.data, got.data, types)) return 'wrong';
  const shape = ({ column_meta, data }) => JSON.stringify([column_meta, Object.keys(data[0] ?? {})]);
  return shape(want) === shape(got) ? 'exact' : 'right';
}

function sameRowsInAnyOrder(want, got, types) {
  const unmatched = [...got];
  for (const row of want) {
    const index = unmatched.findIndex((other) => sameRow(row, other, types));
    if (index < 0) return false;
    unmatched.splice(index, 1);
  }
  return true;
}

function sameRow(want, got, types) {
  if (Array.isArray(want) !== Array.isArray(got)) return false;
  const [wanted, cells] = [Object.values(want), Object.values(got)];
  return wanted.length === cells.length && wanted.every((cell, index) => sameCell(cell, cells[index], types[index]));
}

function sameCell(want, got, type) {
  if (want?.digits === undefined || got?.digits === undefined) return JSON.stringify(want) === JSON.stringify(got);
  if (type !== 'DOUBLE' && type !== 'FLOAT' && type !== 'JSON') return want.digits === got.digits;
  const [a, b] = [Number(want.digits), Number(got.digits)];
  if (type !== 'DOUBLE') return a === b;
  return Math.abs(a - b) <= DOUBLE_TOLERANCE * Math.max(Math.abs(a), Math.abs(b), 1e-3);
}
