import { isUtf8 } from 'node:buffer';
import { SqlError } from '../core/errors.js';
import { Cursor } from './insert/cursor.js';
import { type Token, tokenize } from './syntax/tokens.js';

const FIRST_WORDS = ['create', 'alter'];
const SEMICOLON = 0x3b;

/**
 * The statements of a body that holds several, if each is a CREATE or an ALTER. TDengine runs only the first of any
 * body, so its applications do not guard against a DROP or an INSERT that follows.
 */
export function schemaStatementsIn(body: Buffer): string[] | undefined {
  try {
    const cursor = new Cursor(body);
    if (!FIRST_WORDS.some((word) => cursor.isAt(word)) || !hasInnerSemicolon(body) || !isUtf8(body)) return undefined;
    const text = body.toString();
    const statements = splitAtSemicolons(tokenize(text));
    const areOfSchema = statements.every(([first]) => FIRST_WORDS.includes(first.text.toLowerCase()));
    if (statements.length < 2 || !areOfSchema) return undefined;
    return statements.map((tokens) => text.slice(tokens[0].start, tokens.at(-1)?.end));
  } catch (error) {
    // The body is then refused as one statement, with the place of its fault.
    if (error instanceof SqlError) return undefined;
    throw error;
  }
}

/** Spares a long CREATE TABLE … USING from being read twice. */
function hasInnerSemicolon(body: Buffer): boolean {
  const at = body.indexOf(SEMICOLON);
  return at >= 0 && /\w/.test(body.toString('latin1', at));
}

function splitAtSemicolons(tokens: readonly Token[]): Token[][] {
  const statements: Token[][] = [[]];
  for (const token of tokens) {
    if (token.text === ';') statements.push([]);
    else statements[statements.length - 1].push(token);
  }
  return statements.filter((statement) => statement.length > 0);
}
