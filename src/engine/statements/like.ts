import { SqlError } from '../../core/errors.js';
import { lowerAscii } from '../../sql/syntax/tokens.js';
import type { EngineOptions } from '../options.js';

const ANY_RUN = Symbol('%');
const ANY_CHARACTER = Symbol('_');
type Part = string | typeof ANY_RUN | typeof ANY_CHARACTER;

/** The LIKE of a SHOW statement, which ignores the case of ASCII letters. No pattern lets every name through. */
export function likeMatcher(pattern: string | undefined, options: EngineOptions): (name: string) => boolean {
  if (pattern === undefined) return () => true;
  if (Buffer.byteLength(pattern) > options.maxWildCardsLength) {
    throw new SqlError('syntax', `a LIKE pattern has at most ${options.maxWildCardsLength} bytes (maxWildCardsLength)`);
  }
  const parts = [...lowerAscii(pattern).matchAll(/\\[%_]|./gsu)].map(([symbol]): Part => {
    if (symbol === '%') return ANY_RUN;
    return symbol === '_' ? ANY_CHARACTER : symbol.replace(/^\\(?=.)/, '');
  });
  return (name) => matches(parts, [...lowerAscii(name)]);
}

/** Only the latest `%` is ever retried, so no pattern takes more than its length times the name's. */
function matches(parts: readonly Part[], characters: readonly string[]): boolean {
  let part = 0;
  let at = 0;
  let retry: { part: number; at: number } | undefined;
  while (at < characters.length) {
    if (parts[part] === ANY_RUN) {
      retry = { part: ++part, at };
    } else if (parts[part] === ANY_CHARACTER || parts[part] === characters[at]) {
      part++;
      at++;
    } else if (retry === undefined) {
      return false;
    } else {
      part = retry.part;
      at = ++retry.at;
    }
  }
  return parts.slice(part).every((rest) => rest === ANY_RUN);
}
