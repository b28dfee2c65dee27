import { SqlError } from '../../core/errors.js';
import { BOOL } from '../../core/types.js';
import { literal, type Sql, sql, text } from '../duckdb/sql.js';
import type { Operand } from './definition.js';
import { ANY_TEXT, rowFunction } from './row-function.js';
import { literalCharacter, translatePosixRegex } from './text/posix-regex.js';

/** Keeps the program that RE2 compiles within its memory limit. */
const MAX_LIKE_LENGTH = 65_535;
const LIKE_TOKEN = /\\[_%]|%+|./gsu;

const LIKE_REGEX = rowFunction(sql`like_regex`, [ANY_TEXT, BOOL], ANY_TEXT, likeRegex);

export const PATTERN_HOST_FUNCTIONS = [LIKE_REGEX];

/** LIKE, which ignores case. An NCHAR is matched by characters; other text by bytes, with only ASCII having case. */
export function like(value: Operand, pattern: Operand): Sql {
  const isNchar = value.type.name === 'NCHAR';
  const known = pattern.constant?.value;
  if (typeof known !== 'string') {
    return sql`regexp_full_match(${value.sql}, ${LIKE_REGEX.call(pattern.sql, literal(isNchar, BOOL))})`;
  }
  if (!isPlain(known)) return sql`regexp_full_match(${value.sql}, ${text(likeRegex(known, isNchar))})`;
  const folded = /[a-z]/i.test(known) ? sql`lower(${value.sql})` : value.sql;
  return sql`(${folded} LIKE ${text(known.toLowerCase())})`;
}

/** MATCH: whether a POSIX extended regular expression occurs in the text. An empty one never does. */
export function match(value: Operand, pattern: string): Sql {
  if (pattern === '') return sql`if(${value.sql} IS NULL, NULL, false)`;
  return sql`regexp_matches(${value.sql}, ${text(translatePosixRegex(pattern).source)})`;
}

/** ASCII with `%` at its ends at most. DuckDB's LIKE turns that into one search, and would backtrack on others. */
function isPlain(pattern: string): boolean {
  return /^%?[^%_\\\P{ASCII}]*%?$/u.test(pattern);
}

function likeRegex(pattern: string, isNchar: boolean): string {
  if (pattern.length > MAX_LIKE_LENGTH) {
    throw new SqlError('invalidOperation', `a LIKE pattern may have at most ${MAX_LIKE_LENGTH} characters`);
  }
  const anyOne = isNchar ? '.' : '\\C';
  const source = pattern.replace(LIKE_TOKEN, (token) => {
    if (token === '_') return anyOne;
    if (token.startsWith('%')) return `${anyOne}*`;
    if (/^[a-z]$/i.test(token)) return `[${token.toLowerCase()}${token.toUpperCase()}]`;
    return literalCharacter(token.replace(/^\\(?=[_%])/, ''));
  });
  return `${isNchar ? '(?is)' : '(?s)'}${source}`;
}
