import { isNullWord } from '../../core/csv-records.js';
import { SqlError } from '../../core/errors.js';
import { excerptOf } from '../../core/excerpt.js';
import { ToolFailure } from '../failure.js';
import { hasLoneApostrophe, type QuotedField, quotedRecordsOf } from '../quoted-records.js';
import type { Quotes } from './csv-dialect.js';
import { isValue, type Layout } from './csv-layout.js';
import { boolOfWord, meansNoValue } from './numbers.js';
import type { ImportOptions } from './options.js';
import type { Example } from './survey.js';

export interface Quoting {
  readonly quotes: Quotes;
  readonly notices: readonly string[];
}

type Spelling = 'singleQuoted' | 'loneApostrophe' | 'bareText' | 'bareNull';
/** The first cell of a column in each spelling. */
type Spellings = Partial<Record<Spelling, Example & { readonly column: number }>>;

const WORTH_A_LOOK = /'|null/i;

/** Finds out from the whole file whether its single quotes are quotes or apostrophes. `read` gives its text anew. */
export async function quotingOf(
  read: () => AsyncIterable<string>,
  layout: Layout,
  { quotes, nullAsText }: ImportOptions,
): Promise<Quoting> {
  const columns = (await isWorthALook(read())) ? await spellingsOf(read(), layout) : [];
  const notices = nullAsText ? [] : noticesOfNull(columns);
  if (quotes !== undefined) return { quotes, notices };

  const quoted = columns.find((column) => column.singleQuoted)?.singleQuoted;
  if (quoted === undefined) return { quotes: 'double', notices };
  const doubts = columns.map((column) => column.loneApostrophe ?? (column.singleQuoted && column.bareText));
  const doubt = doubts.find((example) => example !== undefined);
  if (doubt === undefined) {
    const notice = `Took single quotes for quotes, as in ${placeOf(quoted)}. If they are text, give --quotes double.`;
    return { quotes: 'single', notices: [notice, ...notices] };
  }
  throw new ToolFailure(
    `${placeOf(quoted)} is in single quotes, and ${JSON.stringify(excerptOf(doubt.text))} in ${placeOf(doubt)} is not. ` +
      'Give --quotes single if they enclose a text, or --quotes double if they are part of it',
  );
}

/** Among texts without quotes, NULL might be one too. */
function noticesOfNull(columns: readonly Spellings[]): string[] {
  const example = columns.find((column) => column.bareNull && column.bareText)?.bareNull;
  if (example === undefined) return [];
  return [`Took ${example.text} for no value, as in ${placeOf(example)}. If it is a text, give --null-as-text.`];
}

const placeOf = ({ line, column }: { line: number; column: number }): string => `line ${line}, column ${column + 1}`;

async function isWorthALook(text: AsyncIterable<string>): Promise<boolean> {
  let overlap = '';
  for await (const piece of text) {
    if (WORTH_A_LOOK.test(overlap + piece)) return true;
    overlap = piece.slice(-3);
  }
  return false;
}

async function spellingsOf(text: AsyncIterable<string>, { delimiter, header, sample }: Layout): Promise<Spellings[]> {
  const columns = Array.from((header ?? sample.at(0))?.cells ?? [], (): Spellings => ({}));
  const firstLineOfData = sample.at(0)?.line ?? Number.POSITIVE_INFINITY;
  const lastColumn = header?.cells.findLastIndex(Boolean) ?? columns.length - 1;
  try {
    for await (const { line, fields } of quotedRecordsOf(text, delimiter)) {
      const isHeader = header?.cells.every((name, index) => (name ?? '') === fields[index]?.text);
      // Two apostrophes in different fields look like quotes, but leave the row short.
      if ((line < firstLineOfData && !isHeader) || fields.length <= lastColumn) continue;
      fields.slice(0, columns.length).forEach((field, column) => {
        const spelling = spellingOf(field, columns[column]);
        const isTelling = spelling !== undefined && (!isHeader || spelling === 'singleQuoted');
        if (isTelling) columns[column][spelling] ??= { line, column, text: field.text };
      });
    }
  } catch (error) {
    // A real fault is met again when the rows are read.
    if (!(error instanceof SqlError)) throw error;
  }
  return columns;
}

function spellingOf(field: QuotedField, known: Spellings): Spelling | undefined {
  const { text, quotes } = field;
  if (quotes !== 'none') return quotes === 'single' ? 'singleQuoted' : undefined;
  if (hasLoneApostrophe(field)) return 'loneApostrophe';
  if (isNullWord(text)) return 'bareNull';
  if (known.bareText || meansNoValue(text) || isValue(text) || boolOfWord(text) !== undefined) return undefined;
  return 'bareText';
}
