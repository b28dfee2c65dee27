import { SqlError } from '../core/errors.js';
import { unquoteString } from '../sql/syntax/tokens.js';

// CSV as TDengine's tools have it, where a text stands in double quotes or, as in a statement, in single ones.

export interface QuotedField {
  /** Without its quotes and escapes. */
  readonly text: string;
  /** An apostrophe that does not enclose the whole field is part of a bare text. */
  readonly quotes: 'double' | 'single' | 'none';
}

export interface QuotedRecord {
  /** Where it starts, from 1. */
  readonly line: number;
  readonly fields: readonly QuotedField[];
}

const IN_DOUBLE_QUOTES = /"[^"]*(?:""[^"]*)*/.source;
const IN_SINGLE_QUOTES = /'[^'\\\r\n]*(?:(?:\\.|'')[^'\\\r\n]*)*'/.source;
const AFTER_LINE_END = /(?<=\n|\r(?!\n))/;
/** Bounds the memory that a quote which is never closed can take. */
const MAX_RECORD_CHARACTERS = 32 * 1024 * 1024;

/** Every record that is not blank. Only a text in double quotes may span lines. */
export async function* quotedRecordsOf(
  text: Iterable<string> | AsyncIterable<string>,
  delimiter: string,
): AsyncGenerator<QuotedRecord> {
  const pattern = fieldPattern(delimiter);
  let [record, firstLine, lineCount] = ['', 1, 0];
  for await (const line of linesWithEnds(text)) {
    const staysOpen = record !== '' && !line.includes('"');
    record += line;
    lineCount++;
    if (record.length > MAX_RECORD_CHARACTERS) break;
    const fields = staysOpen ? undefined : fieldsIn(record, pattern, firstLine);
    if (fields === undefined) continue;
    if (fields.some((field) => field.text !== '')) yield { line: firstLine, fields };
    [record, firstLine] = ['', lineCount + 1];
  }
  if (record !== '') throw unclosedQuote(firstLine);
}

export function unclosedQuote(line: number): SqlError {
  return new SqlError('lineSyntax', `line ${line}: a quote is never closed`);
}

export function hasLoneApostrophe({ text, quotes }: QuotedField): boolean {
  return quotes === 'none' && text.startsWith("'");
}

/** Captures a text in double quotes, one in single quotes, one that is still open, or a bare one; then the delimiter. */
function fieldPattern(delimiter: string): RegExp {
  const escaped = delimiter.replace(/\W/g, '\\$&');
  const blanks = `(?:(?!${escaped})[ \\t])*`;
  const quoted = `(${IN_DOUBLE_QUOTES})"${blanks}|(${IN_SINGLE_QUOTES})${blanks}|(${IN_DOUBLE_QUOTES})$`;
  return new RegExp(`${blanks}(?:${quoted}|([^\\r\\n]*?))(?:(${escaped})|\\r?\\n?$)`, 'y');
}

/** Undefined while a double quote is open. */
function fieldsIn(record: string, pattern: RegExp, line: number): QuotedField[] | undefined {
  const fields: QuotedField[] = [];
  pattern.lastIndex = 0;
  for (;;) {
    const match = pattern.exec(record);
    if (match === null) throw unclosedQuote(line);
    const [, double, single, open, bare, delimiter] = match;
    if (open !== undefined) return undefined;
    if (double !== undefined) fields.push({ text: double.slice(1).replaceAll('""', '"'), quotes: 'double' });
    else if (single !== undefined) fields.push({ text: unquoteString(single), quotes: 'single' });
    else fields.push({ text: bare.trim(), quotes: 'none' });
    if (delimiter === undefined) return fields;
  }
}

async function* linesWithEnds(text: Iterable<string> | AsyncIterable<string>): AsyncGenerator<string> {
  let rest = '';
  for await (const piece of text) {
    const lines = (rest + piece).split(AFTER_LINE_END);
    rest = lines.pop() as string;
    yield* lines;
  }
  if (rest !== '') yield rest;
}
