import type { ResultColumn } from '../../core/backend.js';
import { guardFormula } from '../../core/formula-guard.js';
import { type DataType, isFloating, isInteger, isNumeric, isText } from '../../core/types.js';
import type { TextRow } from '../cell-text.js';

/** How a file of text starts, and how it writes a row. */
export interface TextFormat {
  readonly opening: string;
  line(row: TextRow): string;
}

const quoted = (text: string): string => `"${text.replaceAll('"', '""')}"`;

/** RFC 4180. Text is always in quotes, so an empty text differs from NULL, which is an empty field. */
export function csvFormat(columns: readonly ResultColumn[], isForSpreadsheet: boolean): TextFormat {
  const textField = isForSpreadsheet ? (text: string): string => quoted(guardFormula(text)) : quoted;
  const fieldWriters = columns.map(({ type }) => {
    if (isText(type)) return textField;
    return type.name === 'JSON' || type.name === 'GEOMETRY' ? quoted : String;
  });
  const header = columns.map(({ name }) => (/^\w+$/.test(name) ? name : textField(name)));
  // Without the mark, Excel reads UTF-8 in the system's code page.
  const [mark, lineEnd] = isForSpreadsheet ? ['\ufeff', '\r\n'] : ['', '\n'];
  return {
    opening: mark + header.join(',') + lineEnd,
    line: (row) => row.map((cell, column) => (cell === null ? '' : fieldWriters[column](cell))).join(',') + lineEnd,
  };
}

/** CSV as the taos shell writes it: NULL is that word, and all but numbers and BOOLs is in quotes. */
export function taosFormat(columns: readonly ResultColumn[]): TextFormat {
  const fieldWriters = columns.map(({ type }) => (isNumeric(type) || type.name === 'BOOL' ? String : quoted));
  const header = columns.map(({ name }) => (/[,"'\r\n]/.test(name) ? quoted(name) : name));
  return {
    opening: `${header.join(',')}\n`,
    line: (row) => `${row.map((cell, column) => (cell === null ? 'NULL' : fieldWriters[column](cell))).join(',')}\n`,
  };
}

/** One object a line. A 64-bit integer is a number with all its digits. */
export function jsonLinesFormat(columns: readonly ResultColumn[]): TextFormat {
  const memberWriters = columns.map(({ name, type }) => {
    const key = `${JSON.stringify(name)}:`;
    const spell = isJsonAsItIs(type) ? String : JSON.stringify;
    return (cell: string | null): string => key + (cell === null ? 'null' : spell(cell));
  });
  return { opening: '', line: (row) => `{${row.map((cell, column) => memberWriters[column](cell)).join(',')}}\n` };
}

function isJsonAsItIs(type: DataType): boolean {
  return isInteger(type) || isFloating(type) || type.name === 'BOOL' || type.name === 'JSON';
}
