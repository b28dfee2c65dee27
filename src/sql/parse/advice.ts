import { ErrorCode, SqlError } from '../../core/errors.js';
import { didYouMean } from '../../core/suggest.js';
import { type Token, tokenize } from '../syntax/tokens.js';

// What a grammar expected is no help to someone who mistyped a statement's first words, or wrote another dialect's SQL.

const words = (list: string): string[] => list.split(' ');

const FIRST_WORDS = words(
  'select insert create alter drop show describe desc delete use explain with grant revoke flush trim compact kill reset',
);
const THINGS = words('database table stable view index user');
const SECOND_WORDS: ReadonlyMap<string, readonly string[]> = new Map([
  ['create', [...THINGS, 'or']],
  ['alter', THINGS],
  ['drop', THINGS],
  ['show', words('databases tables stables views tags indexes users queries variables create cluster dnodes vgroups')],
]);

/** Each pattern is tried on the statement's symbols in small letters, with `!` before the one that the grammar refused. */
const HABITS: readonly (readonly [RegExp, string])[] = [
  [
    /^!?update /,
    'there is no UPDATE: INSERT a row with the same timestamp, and the columns that it gives are replaced',
  ],
  [/^!truncate /, 'there is no TRUNCATE: write DELETE FROM name'],
  [/^!(begin|commit|rollback) /, 'there are no transactions: each statement is applied whole or not at all'],
  [/^show (tables|stables|views) !(from|in) /, 'name the database as in SHOW power.TABLES'],
  [/^show (columns|fields) /, "a table's columns are listed by DESCRIBE name"],
  [/^alter .* rename !to /, 'a table cannot be renamed: create a new one, and copy the rows with INSERT … SELECT'],
  [/^drop user !if /, 'DROP USER takes no IF EXISTS'],
  [/^create s?table .* !(not null|null|default|unique|auto_increment) /, 'a column takes no constraint and no default'],
  [/^(create|alter) s?table .* !(text|string|char) /, 'the types for text are VARCHAR(bytes) and NCHAR(characters)'],
  [/^(create|alter) s?table .* !(datetime|date) /, 'the type for a time is TIMESTAMP'],
  [/^(create|alter) s?table .* !boolean /, 'the type is spelled BOOL'],
  [/^(create|alter) database .* !days /, "TDengine 2's DAYS is now DURATION"],
  [/^(create|alter) database .* !(update|blocks|cache|cachelast|quorum) /, 'that option of TDengine 2 is gone'],
  [/^(create|drop) \w+ (if (not )?exists )?(\w+ !- |!\d|!["'])/, 'such a name needs backticks, as in `9-a b`'],
];

/** The error with better words, if it is a syntax error of a known kind. */
export function withAdvice(error: unknown, text: string): unknown {
  if (!(error instanceof SqlError)) return error;
  if (error.code !== ErrorCode.syntax && error.code !== ErrorCode.incompleteStatement) return error;
  const tokens = tokenize(text);
  const marked = ({ start, text: symbol }: Token): string => (start === error.offset ? `!${symbol} ` : `${symbol} `);
  const statement = tokens.map(marked).join('').toLowerCase();
  const habit = HABITS.find(([pattern]) => pattern.test(statement));
  if (habit !== undefined) return new SqlError(error.code, habit[1], error.offset);

  const [first, second, third] = tokens;
  const mistyped = (token: Token | undefined, known: readonly string[]): SqlError | undefined => {
    if (token?.kind !== 'word' || known.includes(token.text.toLowerCase())) return undefined;
    const anagram = known.find((word) => lettersOf(word) === lettersOf(token.text));
    const guess = didYouMean(anagram ?? token.text, known);
    if (guess === '') return undefined;
    return new SqlError(error.code, `syntax error near "${token.text}"${guess}`, token.start);
  };
  const failedEarly = third === undefined || (error.offset ?? 0) <= third.start;
  if (!failedEarly) return error;
  return mistyped(first, FIRST_WORDS) ?? mistyped(second, SECOND_WORDS.get(first?.text.toLowerCase()) ?? []) ?? error;
}

function lettersOf(word: string): string {
  return [...word.toLowerCase()].sort().join('');
}
