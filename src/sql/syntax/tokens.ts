import { SqlError } from '../../core/errors.js';

export type TokenKind = 'word' | 'quotedName' | 'integer' | 'real' | 'duration' | 'string' | 'symbol' | 'literals';

export interface Span {
  readonly start: number;
  readonly end: number;
}

export interface Token extends Span {
  readonly kind: TokenKind;
  /** As written, with its quotes. */
  readonly text: string;
  /** The numbers, strings, signs and commas that a `literals` token stands for. */
  readonly parts?: readonly Token[];
}

const BLANK = /\s+|--[^\n]*|\/\*.*?\*\//sy;

/** In the order in which they are tried. */
const PATTERNS: readonly (readonly [TokenKind, RegExp])[] = [
  ['word', /[A-Za-z_\u0080-\uffff][\w\u0080-\uffff]*/y],
  ['duration', /\d+[buasmhdwny](?!\w)/iy],
  ['real', /(?:\d+\.\d*|\.\d+)(?:e[+-]?\d+)?|\d+e[+-]?\d+/iy],
  ['integer', /0x[\da-f]+|0b[01]+|\d+/iy],
  ['symbol', /->|<>|[<>!=]=|\|\||<<|>>|[-+*/%&|(),.;<>=?:]/y],
];

const QUOTES = new Set(["'", '"', '`']);

export function tokenize(statement: string): Token[] {
  const tokens: Token[] = [];
  let start = 0;
  while (start < statement.length) {
    BLANK.lastIndex = start;
    if (BLANK.test(statement)) {
      start = BLANK.lastIndex;
    } else {
      const token = QUOTES.has(statement[start]) ? readQuoted(statement, start) : readPlain(statement, start);
      tokens.push(token);
      start = token.end;
    }
  }
  return tokens;
}

function readPlain(statement: string, start: number): Token {
  if (statement.startsWith('/*', start)) throw new SqlError('syntax', 'this comment is never closed with */', start);
  for (const [kind, pattern] of PATTERNS) {
    pattern.lastIndex = start;
    if (pattern.test(statement)) {
      return { kind, text: statement.slice(start, pattern.lastIndex), start, end: pattern.lastIndex };
    }
  }
  throw new SqlError('syntax', `${JSON.stringify(statement[start])} has no meaning in a statement`, start);
}

function readQuoted(statement: string, start: number): Token {
  const quote = statement[start];
  const kind = quote === '`' ? 'quotedName' : 'string';
  for (let at = start + 1; at < statement.length; at++) {
    const isEscape = kind === 'string' && statement[at] === '\\';
    const isDoubledQuote = statement[at] === quote && statement[at + 1] === quote;
    if (isEscape || isDoubledQuote) at++;
    else if (statement[at] === quote) return { kind, text: statement.slice(start, at + 1), start, end: at + 1 };
  }
  throw new SqlError('syntax', `this ${quote} is never closed`, start);
}

/** The wildcard escapes and `\x` keep their backslash, for LIKE and for binary values to read. */
const ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t', '%': '\\%', _: '\\_', x: '\\x' };

/** The value of a string literal, given with its quotes. */
export function unquoteString(literal: string): string {
  const quote = literal[0];
  const escapes = quote === "'" ? /\\(.)|''/gs : /\\(.)|""/gs;
  return literal.slice(1, -1).replace(escapes, (_, escaped?: string) => {
    return escaped === undefined ? quote : (ESCAPES[escaped] ?? escaped);
  });
}

/** Backticks keep a name as it is; without them its ASCII letters are lowered. */
export function nameOf(token: Token): string {
  if (token.kind === 'quotedName') return token.text.slice(1, -1).replaceAll('``', '`');
  return lowerAscii(token.text);
}

export function lowerAscii(text: string): string {
  return text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
}
