import { SqlError } from './errors.js';
import { JSON_TYPE } from './types.js';

const MAX_KEY_LENGTH = 256;
const PRINTABLE_ASCII = /^[\x20-\x7e]*$/;
/** A key, and the start of its value, or all of it unless it is an object or an array. */
const MEMBER = /("(?:[^"\\]|\\.)*")\s*:\s*("(?:[^"\\]|\\.)*"|[[{]|[^\s,}]+)/g;
const LONE_SURROGATE = /\p{Surrogate}/u;

/**
 * The text under which a JSON tag is stored, so that equal tags have equal texts: a flat object with sorted keys, no
 * blanks, and numbers as doubles. A tag without keys is NULL.
 */
export function canonicalJsonTag(text: string): string | null {
  const size = Buffer.byteLength(text);
  if (size > JSON_TYPE.length) {
    throw refusal(`a JSON tag has at most ${JSON_TYPE.length} bytes, and this one has ${size}`);
  }
  if (/^\s*(null\s*)?$/i.test(text)) return null;
  checkIsObject(text);

  // Of two equal keys the first counts, where JSON.parse keeps the last.
  const members = new Map<string, string>();
  for (const [, quotedKey, value] of text.matchAll(MEMBER)) {
    const key = checkedKey(JSON.parse(quotedKey));
    const member = `${JSON.stringify(key)}:${canonicalScalar(key, value)}`;
    if (key !== '' && !members.has(key)) members.set(key, member);
  }
  if (members.size === 0) return null;
  const sorted = [...members.keys()].sort().map((key) => members.get(key));
  return `{${sorted.join(',')}}`;
}

function checkIsObject(text: string): void {
  try {
    JSON.parse(text);
  } catch (error) {
    throw refusal(`it is not valid JSON: ${(error as Error).message}`);
  }
  if (!text.trimStart().startsWith('{')) throw refusal('a JSON tag holds an object, such as {"room":"lab"}');
}

function checkedKey(key: string): string {
  if (key.length > MAX_KEY_LENGTH) throw refusal(`a JSON tag's keys have at most ${MAX_KEY_LENGTH} characters`);
  if (!PRINTABLE_ASCII.test(key)) throw refusal(`a JSON tag's keys are printable ASCII, and "${key}" is not`);
  return key;
}

function canonicalScalar(key: string, text: string): string {
  if (text === '{' || text === '[') throw refusal(`a JSON tag is flat, so "${key}" cannot hold an object or an array`);
  const value: unknown = JSON.parse(text);
  if (typeof value === 'number' && !Number.isFinite(value)) throw refusal(`"${key}" is beyond the range of a DOUBLE`);
  if (typeof value === 'string' && LONE_SURROGATE.test(value)) throw refusal(`"${key}" is not valid Unicode`);
  return JSON.stringify(value);
}

function refusal(reason: string): SqlError {
  return new SqlError('invalidInsert', reason);
}
