import { SqlError } from '../../core/errors.js';
import { excerptOf } from '../../core/excerpt.js';
import type { Mismatch } from './grammar.js';
import type { Shape } from './shape.js';
import type { Token } from './tokens.js';

/** A longer list of what could come next helps nobody. */
const MAX_EXPECTATIONS = 8;
/** After these, the reserved word is more likely the right word with something missing before it. */
const CLAUSE_WORDS = new Set(['FROM', 'WHERE', 'SELECT', 'AND', 'OR', 'AS', 'BY', 'NULL', 'NOT']);

export function syntaxError(
  mismatch: Mismatch,
  shape: Shape,
  tokens: readonly Token[],
  reserved: ReadonlySet<string>,
): SqlError {
  if (mismatch === 'tooDeep') return new SqlError('syntax', 'the statement is nested too deeply');
  const index = shape.tokenAt.get(mismatch.offset) ?? tokens.length;
  const expected = expectationsOf(mismatch.message);
  const advice = expected.length > 0 && expected.length <= MAX_EXPECTATIONS ? `: expected ${listed(expected)}` : '';
  const token = tokens[index];
  if (token === undefined) {
    return new SqlError('incompleteStatement', `the statement ends too early${advice}`, tokens.at(-1)?.end);
  }
  if (tokens[index - 1]?.text === ';') {
    return new SqlError(
      'syntax',
      'a request holds one statement, or several that each CREATE or ALTER; send the next in a request of its own',
      token.start,
    );
  }

  const isReserved = (candidate: Token | undefined): candidate is Token => {
    const word = candidate?.kind === 'word' ? candidate.text.toUpperCase() : '';
    return reserved.has(word) && !CLAUSE_WORDS.has(word);
  };
  const wantsName = expected.includes('a name') || expected.includes('an expression');
  if (wantsName && isReserved(token)) return reservedWord(token);
  // A function's name, such as COUNT, fails only at the bracket that does not follow it.
  const previous = tokens[index - 1];
  const couldBeName = ['SELECT', 'BY', 'WHERE', ',', '('].includes(tokens[index - 2]?.text.toUpperCase());
  if (expected.join() === '"("' && couldBeName && isReserved(previous)) return reservedWord(previous);

  return new SqlError('syntax', `syntax error near "${excerptOf(token.text)}"${advice}`, token.start);
}

function reservedWord(token: Token): SqlError {
  return new SqlError('syntax', `\`${token.text}\` is a reserved word: write it in backticks`, token.start);
}

function expectationsOf(message: string): string[] {
  const texts = message.replace(/^.*?expected /, '').split(/(?<=.), (?:or )?(?=["a-z])| or (?=["a-z])/);
  const expectations = texts.filter((text) => !text.startsWith('not ')).map(inUsersWords);
  return [...new Set(expectations)];
}

function inUsersWords(expectation: string): string {
  if (!expectation.startsWith('"')) return expectation;
  const symbols = expectation.slice(1, -1).trim();
  return /^[a-z_]/i.test(symbols) ? symbols.toUpperCase() : `"${symbols}"`;
}

function listed(items: readonly string[]): string {
  return items.length === 1 ? items[0] : `${items.slice(0, -1).join(', ')} or ${items.at(-1)}`;
}
