import { SqlError } from '../../core/errors.js';
import type { Dialect } from '../syntax/dialect.js';
import { type Span, tokenize } from '../syntax/tokens.js';
import type { ColumnDeclaration } from './statement-tree.js';
import { readDeclaration } from './tables.js';

const CREATE_TABLE = /^\s*CREATE\s+S?TABLE\b/i;

/**
 * Reads the columns of a CREATE TABLE one at a time, since thousands of them have only a few shapes between them, and
 * as one shape would take Ohm seconds. `rest` is the statement with blanks in their place. The last column stays in
 * it, as does a faulty one, for the grammar to refuse.
 */
export function takeLeadingColumns(text: string, dialect: Dialect): { columns: ColumnDeclaration[]; rest: string } {
  const columns: ColumnDeclaration[] = [];
  const spans = CREATE_TABLE.test(text) ? spansBeforeCommas(text) : [];
  for (const span of spans) {
    const column = readColumn(text, span, dialect);
    if (column === undefined) break;
    columns.push(column);
  }
  if (columns.length === 0) return { columns, rest: text };
  const [start, end] = [spans[0].start, spans[columns.length - 1].end + 1];
  return { columns, rest: text.slice(0, start) + ' '.repeat(end - start) + text.slice(end) };
}

/** The items of the first bracket, but for its last. */
function spansBeforeCommas(text: string): Span[] {
  const spans: Span[] = [];
  let depth = 0;
  let start = 0;
  for (const token of tokenize(text)) {
    if (token.text === ')' && --depth <= 0) break;
    if (token.text === '(' && ++depth === 1) start = token.end;
    if (token.text === ',' && depth === 1) {
      spans.push({ start, end: token.start });
      start = token.end;
    }
  }
  return spans;
}

function readColumn(text: string, { start, end }: Span, dialect: Dialect): ColumnDeclaration | undefined {
  try {
    const column = readDeclaration(dialect.parse(text.slice(start, end), 'columnDefinition'));
    return { ...column, span: { start: start + column.span.start, end: start + column.span.end } };
  } catch (error) {
    if (error instanceof SqlError) return undefined;
    throw error;
  }
}
