import stringWidth from 'string-width';
import type { ResultColumn } from '../../core/backend.js';
import { isNumeric } from '../../core/types.js';
import type { TextRow } from '../cell-text.js';

/** Turns rows into lines of text, a batch at a time. */
export type Renderer = (rows: readonly TextRow[]) => string;

const SHORT_ESCAPES: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };
const PLAIN_ASCII = /^[\x20-\x7e]*$/;

/** Stored text must not move the cursor, or send the terminal commands. */
export function printable(text: string): string {
  const escaped = (control: string): string => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`;
  return text.replace(/\p{Cc}/gu, (control) => SHORT_ESCAPES[control] ?? escaped(control));
}

const shown = (cell: string | null): string => (cell === null ? 'NULL' : printable(cell));
const widthOf = (text: string): number => (PLAIN_ASCII.test(text) ? text.length : stringWidth(text));

function padded(text: string, width: number, side: 'left' | 'right'): string {
  const padding = ' '.repeat(Math.max(0, width - widthOf(text)));
  return side === 'left' ? padding + text : text + padding;
}

/** The rows are not all known at first, so a batch that needs wider columns gets a header of its own. */
export function tableRenderer(columns: readonly ResultColumn[]): Renderer {
  const names = columns.map(({ name }) => printable(name));
  const sides = columns.map(({ type }) => (isNumeric(type) ? 'left' : 'right'));
  let widths: number[] = [];
  const lineOf = (cells: readonly string[]): string =>
    `${cells.map((cell, column) => ` ${padded(cell, widths[column], sides[column])} |`).join('')}\n`;

  return (rows) => {
    const cells = rows.map((row) => row.map(shown));
    const needed = names.map((name, column) =>
      cells.reduce((width, row) => Math.max(width, widthOf(row[column])), widths[column] ?? widthOf(name)),
    );
    const needsHeader = String(needed) !== String(widths);
    widths = needed;
    const rule = '='.repeat(widths.reduce((total, width) => total + width + 3, 0));
    return (needsHeader ? `${lineOf(names)}${rule}\n` : '') + cells.map(lineOf).join('');
  };
}

export function verticalRenderer(columns: readonly ResultColumn[]): Renderer {
  const names = columns.map(({ name }) => printable(name));
  const width = Math.max(...names.map(widthOf));
  const stars = '*'.repeat(27);
  let count = 0;
  const blockOf = (row: TextRow): string => {
    const lines = row.map((cell, column) => `${padded(names[column], width, 'left')}: ${shown(cell)}\n`);
    return `${stars} ${++count}.row ${stars}\n${lines.join('')}`;
  };
  return (rows) => rows.map(blockOf).join('');
}
