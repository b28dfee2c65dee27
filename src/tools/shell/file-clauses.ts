import { SqlError } from '../../core/errors.js';
import { nameOf, type Token, tokenize } from '../../sql/syntax/tokens.js';
import { ToolFailure } from '../failure.js';

// The parts of a statement that name a file of the client's. The server never sees them.

/** `SELECT … >> path`. */
export interface Redirection {
  readonly query: string;
  readonly path: string;
}

/** What an INSERT says of one table. With a `path`, `text` is what stands before FILE. */
export interface InsertPart {
  readonly text: string;
  readonly path?: string;
}

/** `CREATE TABLE … USING supertable (fields) FILE path`. The texts are as written. */
export interface SubtablesFromFile {
  readonly ifNotExists: boolean;
  /** With its dot, or empty. */
  readonly database: string;
  readonly supertable: string;
  readonly fields: readonly string[];
  readonly path: string;
}

const QUOTED_OR_COMMENT = /'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|`[^`]*`|--[^\n]*|\/\*.*?\*\//.source;
const SKIPPED_OR_ARROWS = new RegExp(`${QUOTED_OR_COMMENT}|>>`, 'gs');
/** A path needs no quotes, and would then not be read as tokens. */
const SKIPPED_OR_BARE_PATH = new RegExp(`${QUOTED_OR_COMMENT}|(\\bfile\\s+)([^\\s'"]+)`, 'gis');
const NAME = /`(?:[^`]|``)+`|[^\s`.(),]+/.source;
const CREATION = new RegExp(
  `^create\\s+table\\s+(if\\s+not\\s+exists\\s+)?using\\s+((?:${NAME})\\.)?(${NAME})\\s*(\\(.*\\))\\s*file\\s+(.+)$`,
  'is',
);

export function redirectionIn(statement: string): Redirection | undefined {
  if (!statement.includes('>>')) return undefined;
  const arrows = [...statement.matchAll(SKIPPED_OR_ARROWS)].find(([found]) => found === '>>');
  if (arrows === undefined) return undefined;
  const path = pathOf(statement.slice(arrows.index + 2));
  if (path === '') throw new ToolFailure('>> needs the name of a file');
  return { query: statement.slice(0, arrows.index), path };
}

export function subtablesFromFileIn(statement: string): SubtablesFromFile | undefined {
  const [, ifNotExists, database = '', supertable, list, path] = CREATION.exec(statement) ?? [];
  if (path === undefined) return undefined;
  const names = tokenize(list).filter(({ kind }) => kind !== 'symbol');
  return {
    ifNotExists: ifNotExists !== undefined,
    database,
    supertable,
    fields: names.map(nameOf),
    path: pathOf(path),
  };
}

/** Undefined unless the statement is an INSERT with a FILE. */
export function insertPartsIn(written: string): InsertPart[] | undefined {
  if (!/^insert\s+into\b.*\bfile\b/is.test(written)) return undefined;
  const statement = written.replace(SKIPPED_OR_BARE_PATH, (found, file?: string, path?: string) => {
    return file === undefined ? found : `${file}'${path}'`;
  });
  const tokens = outsideBrackets(statement).slice(2);
  const parts: InsertPart[] = [];
  let first = 0;
  tokens.forEach((token, index) => {
    const next = tokens.at(index + 1);
    const start = tokens[first]?.start;
    if (isWord(token, 'file') && next?.kind === 'string') {
      parts.push({ text: statement.slice(start, token.start), path: pathOf(next.text) });
      first = index + 2;
    } else if (isWord(token, 'values') && next !== undefined) {
      parts.push({ text: statement.slice(start, next.start) });
      first = index + 1;
    }
  });
  if (!parts.some(({ path }) => path !== undefined)) return undefined;
  return first < tokens.length ? [...parts, { text: statement.slice(tokens[first].start) }] : parts;
}

const isWord = ({ kind, text }: Token, word: string): boolean => kind === 'word' && text.toLowerCase() === word;

/** Empty for what has no tokens, since the server explains that better. */
function outsideBrackets(statement: string): Token[] {
  let depth = 0;
  try {
    return tokenize(statement).filter(({ text }) => {
      if (text === '(') depth++;
      const isOutside = depth === 0;
      if (text === ')') depth--;
      return isOutside;
    });
  } catch (error) {
    if (error instanceof SqlError) return [];
    throw error;
  }
}

/** A backslash is no escape here, so that a Windows path needs no doubling. */
function pathOf(written: string): string {
  return written.trim().replace(/^(['"])(.*)\1$/s, '$2');
}
