import { type ErrorName, SqlError } from '../../core/errors.js';
import type { Name } from '../parse/statement-tree.js';
import { lowerAscii, unquoteString } from '../syntax/tokens.js';
import {
  BACKSLASH,
  BACKTICK,
  FIRST_BEYOND_ASCII,
  isBlank,
  isCapital,
  isDigit,
  isQuote,
  isWordPart,
  MINUS,
  NEWLINE,
  SEMICOLON,
  SLASH,
  SMALL_LETTER_BIT,
  STAR,
} from './characters.js';

/** What `peek` gives after the last byte. */
export const END = -1;
const MAX_QUOTED_BYTES = 24;
/** Up to this length V8 makes a flat string of two, and a loop is quicker than a call into the runtime. */
const MAX_LOOPED_NAME = 12;

/** A place in a statement's UTF-8. The spans and error offsets that come from it count bytes. */
export class Cursor {
  at = 0;
  /** TDengine has one code for a malformed INSERT, and another for every other statement. */
  syntaxError: ErrorName = 'syntax';
  takesQuotedNames = false;

  constructor(readonly bytes: Buffer) {}

  /** Moves past blanks and comments, and gives the byte that follows. */
  peek(): number {
    const { bytes } = this;
    while (this.at < bytes.length) {
      const byte = bytes[this.at];
      if (isBlank(byte)) this.at++;
      else if ((byte !== MINUS && byte !== SLASH) || !this.skipComment()) return byte;
    }
    return END;
  }

  take(symbol: number): boolean {
    const isThere = this.peek() === symbol;
    if (isThere) this.at++;
    return isThere;
  }

  expect(symbol: number): void {
    if (!this.take(symbol)) throw this.unexpected(`"${String.fromCharCode(symbol)}"`);
  }

  /** `keyword` is given in small letters. */
  isAt(keyword: string): boolean {
    this.peek();
    const { bytes, at } = this;
    const end = at + keyword.length;
    if (end > bytes.length) return false;
    for (let index = 0; index < keyword.length; index++) {
      if ((bytes[at + index] | SMALL_LETTER_BIT) !== keyword.charCodeAt(index)) return false;
    }
    return end === bytes.length || !isWordPart(bytes[end]);
  }

  takeWord(keyword: string): boolean {
    const isThere = this.isAt(keyword);
    if (isThere) this.at += keyword.length;
    return isThere;
  }

  expectWord(keyword: string): void {
    if (!this.takeWord(keyword)) throw this.unexpected(keyword.toUpperCase());
  }

  /** Backticks keep a name as it is, and in an INSERT so do quotes; without them its ASCII letters are lowered. */
  readName(what: string): Name {
    const first = this.peek();
    const { bytes, at: start } = this;
    if (first === BACKTICK) {
      const name = this.readQuoted().slice(1, -1).replaceAll('``', '`');
      return { name, span: { start, end: this.at } };
    }
    if (this.takesQuotedNames && isQuote(first)) {
      return { name: unquoteString(this.readQuoted()), span: { start, end: this.at } };
    }
    if (first === END || isDigit(first) || !isWordPart(first)) throw this.unexpected(what);
    let end = start;
    let hasCapitals = false;
    let isAscii = true;
    for (; end < bytes.length && isWordPart(bytes[end]); end++) {
      hasCapitals ||= isCapital(bytes[end]);
      isAscii &&= bytes[end] < FIRST_BEYOND_ASCII;
    }
    this.at = end;
    const name =
      end - start <= MAX_LOOPED_NAME && isAscii ? asciiText(bytes, start, end) : bytes.toString('utf8', start, end);
    return { name: hasCapitals ? lowerAscii(name) : name, span: { start, end } };
  }

  /** The string or the name in backticks that starts here, with its quotes. */
  readQuoted(): string {
    const { bytes, at: start } = this;
    const quote = bytes[start];
    for (let at = start + 1; at < bytes.length; at++) {
      if (bytes[at] === BACKSLASH && quote !== BACKTICK) at++;
      else if (bytes[at] === quote && bytes[++at] !== quote) {
        this.at = at;
        return bytes.toString('utf8', start, at);
      }
    }
    throw new SqlError(this.syntaxError, `this ${String.fromCharCode(quote)} is never closed`, start);
  }

  /** Whether only semicolons are left. A second statement is refused. */
  takeEnd(): boolean {
    if (this.peek() !== SEMICOLON) return this.peek() === END;
    while (this.peek() === SEMICOLON) this.at++;
    if (this.peek() === END) return true;
    throw new SqlError('syntax', 'a request holds one statement; send the next in a request of its own', this.at);
  }

  unexpected(expectation: string): SqlError {
    const reason = this.syntaxError;
    if (this.peek() === END) {
      const code = reason === 'syntax' ? 'incompleteStatement' : reason;
      return new SqlError(code, `the statement ends too early: expected ${expectation}`, this.at);
    }
    const near = this.excerpt(this.at, this.bytes.length).split('\n')[0];
    return new SqlError(reason, `syntax error near "${near}": expected ${expectation}`, this.at);
  }

  /** The start of a span's text, for a message. */
  excerpt(start: number, end: number): string {
    if (end - start <= MAX_QUOTED_BYTES) return this.bytes.toString('utf8', start, end);
    return `${this.bytes.toString('utf8', start, start + MAX_QUOTED_BYTES).replace(/\ufffd$/, '')}…`;
  }

  private skipComment(): boolean {
    const { bytes, at } = this;
    if (bytes[at] === MINUS && bytes[at + 1] === MINUS) {
      const end = bytes.indexOf(NEWLINE, at);
      this.at = end < 0 ? bytes.length : end;
    } else if (bytes[at] === SLASH && bytes[at + 1] === STAR) {
      const end = bytes.indexOf('*/', at + 2);
      if (end < 0) throw new SqlError(this.syntaxError, 'this comment is never closed with */', at);
      this.at = end + 2;
    }
    return this.at > at;
  }
}

function asciiText(bytes: Buffer, start: number, end: number): string {
  let text = '';
  let at = start;
  for (; at + 4 <= end; at += 4) text += String.fromCharCode(bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]);
  for (; at < end; at++) text += String.fromCharCode(bytes[at]);
  return text;
}
