import { csvRecordsOf, isNullWord } from '../../core/csv-records.js';
import { hasLoneApostrophe, type QuotedField, quotedRecordsOf, unclosedQuote } from '../quoted-records.js';
import type { SourceRecord } from './source.js';

/** `single` lets single quotes enclose a text, as double quotes always do. */
export const QUOTES = ['single', 'double'] as const;
export type Quotes = (typeof QUOTES)[number];

export interface Dialect {
  readonly delimiter: string;
  /** While it is undecided, single quotes are quotes wherever they can be. */
  readonly quotes?: Quotes | undefined;
  readonly nullAsText?: boolean | undefined;
}

export function recordsOf(
  text: Iterable<string> | AsyncIterable<string>,
  dialect: Dialect,
): AsyncIterable<SourceRecord> {
  const { delimiter, quotes, nullAsText } = dialect;
  if (quotes === 'double') return csvRecordsOf(text, { delimiter, trim: true, hasNullWord: !nullAsText });
  return singleQuotedRecords(text, dialect);
}

async function* singleQuotedRecords(
  text: Iterable<string> | AsyncIterable<string>,
  { delimiter, quotes, nullAsText }: Dialect,
): AsyncGenerator<SourceRecord> {
  const cellOf = (field: QuotedField): string | null => {
    const isNoValue = field.text === '' || (!nullAsText && isNullWord(field.text));
    return field.quotes === 'none' && isNoValue ? null : field.text;
  };
  for await (const { line, fields } of quotedRecordsOf(text, delimiter)) {
    if (quotes === 'single' && fields.length > 1 && fields.some(hasLoneApostrophe)) throw unclosedQuote(line);
    yield { line, cells: fields.map(cellOf) };
  }
}
