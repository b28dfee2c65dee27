import { SqlError } from '../../core/errors.js';
import type { Token, TokenKind } from './tokens.js';

/**
 * A statement with its names and literals replaced by placeholders, which is what a grammar reads. Each symbol is
 * followed by one space. A reserved word is in capitals; all that may be a name is in small letters.
 */
export interface Shape {
  readonly text: string;
  /** The token at which each offset of `text` that starts a symbol begins; the end of the text is one too. */
  readonly tokenAt: ReadonlyMap<number, number>;
}

export interface Vocabulary {
  /** In capitals: the words that need backticks to be names. */
  readonly reserved: ReadonlySet<string>;
  /** In capitals: the words that the grammar spells out. */
  readonly keywords: ReadonlySet<string>;
}

/** Ohm's recursion overflows the stack at about twice this. */
const MAX_BRACKET_DEPTH = 64;
/** Ohm takes seconds over this many. A list of literals is one symbol. */
const MAX_SYMBOLS = 20_000;

const PLACEHOLDERS: Readonly<Partial<Record<TokenKind, string>>> = {
  quotedName: 'a_name',
  integer: '#integer',
  real: '#real',
  duration: '#duration',
  string: '#string',
  literals: '#literals',
};

export function spellWord(word: string, reserved: ReadonlySet<string>): string {
  return reserved.has(word) ? word : word.toLowerCase();
}

export function shapeOf(tokens: readonly Token[], vocabulary: Vocabulary): Shape {
  const tokenAt = new Map<number, number>();
  let text = '';
  let depth = 0;
  for (let index = 0; index < tokens.length; index++) {
    const token = tokens[index];
    tokenAt.set(text.length, index);
    text += `${symbolOf(token, vocabulary)} `;

    if (token.text === '(') depth++;
    if (token.text === ')') depth--;
    if (depth > MAX_BRACKET_DEPTH) {
      throw new SqlError('syntax', `brackets nest at most ${MAX_BRACKET_DEPTH} deep`, token.start);
    }
    if (tokenAt.size > MAX_SYMBOLS) {
      const advice = 'a list of values after IN counts as one, so write long chains of OR that way';
      throw new SqlError('syntax', `a statement has at most ${MAX_SYMBOLS} words and symbols; ${advice}`, token.start);
    }
  }
  tokenAt.set(text.length, tokens.length);
  return { text, tokenAt };
}

function symbolOf(token: Token, { reserved, keywords }: Vocabulary): string {
  if (token.kind !== 'word') return PLACEHOLDERS[token.kind] ?? token.text;
  const word = token.text.toUpperCase();
  return reserved.has(word) || keywords.has(word) ? spellWord(word, reserved) : 'a_name';
}

/** Makes one token of each list of literals after IN, so that a list of any length has the same shape. */
export function foldLiteralLists(tokens: readonly Token[]): Token[] {
  const folded: Token[] = [];
  for (let index = 0; index < tokens.length; index++) {
    const opensList = tokens[index - 1]?.text === '(' && tokens[index - 2]?.text.toUpperCase() === 'IN';
    const last = opensList ? endOfLiteralList(tokens, index) : undefined;
    if (last === undefined) {
      folded.push(tokens[index]);
    } else {
      folded.push({ ...tokens[index], kind: 'literals', end: tokens[last].end, parts: tokens.slice(index, last + 1) });
      index = last;
    }
  }
  return folded;
}

/** The last token of the numbers and strings that fill a bracket from `first` on. */
function endOfLiteralList(tokens: readonly Token[], first: number): number | undefined {
  for (let index = first; index < tokens.length; index += 2) {
    const isSigned = tokens[index].text === '-';
    if (isSigned) index++;
    const kind = tokens[index]?.kind;
    if (kind !== 'integer' && kind !== 'real' && (kind !== 'string' || isSigned)) return undefined;
    const next = tokens[index + 1]?.text;
    if (next !== ',') return next === ')' ? index : undefined;
  }
  return undefined;
}
