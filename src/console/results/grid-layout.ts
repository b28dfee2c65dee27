import type { Table } from '../server/answer.js';
import { shownText } from './cells.js';

export const ROW_HEIGHT = 26;
export const HEADER_HEIGHT = 44;

/** Of the grid's monospaced font. */
const CHARACTER_WIDTH = 7.9;
const CELL_PADDING = 26;
const MAX_CHARACTERS = 60;
/** Widths come from this many rows, spread over the result. */
const MEASURED_ROWS = 300;
const WIDE_CHARACTER = /[\u2e80-\uffdf]/g;

export interface Place {
  readonly row: number;
  readonly column: number;
}

/** Where each column starts, and then where the last ends. Before the first are the row numbers. */
export function columnEdges({ columns, rows }: Table): number[] {
  const step = Math.ceil(rows.length / MEASURED_ROWS);
  const sample = rows.filter((_, index) => index % step === 0);
  const edges = [widthOf([String(rows.length)])];
  for (const [index, column] of columns.entries()) {
    edges.push(
      edges[index] + widthOf([column.name, column.type, ...sample.map((row) => shownText(row[index], column))]),
    );
  }
  return edges;
}

function widthOf(texts: readonly string[]): number {
  const lengths = texts.map((text) => text.slice(0, MAX_CHARACTERS).replace(WIDE_CHARACTER, '..').length);
  return Math.ceil(Math.max(...lengths) * CHARACTER_WIDTH) + CELL_PADDING;
}

/** Where a key leads from a cell, as in a spreadsheet. */
export function placeAfter(
  event: KeyboardEvent,
  { row, column }: Place,
  table: Table,
  page: number,
): Place | undefined {
  const lastRow = table.rows.length - 1;
  const lastColumn = table.columns.length - 1;
  const isFar = event.ctrlKey || event.metaKey;
  const targets: Readonly<Record<string, readonly [number, number]>> = {
    ArrowUp: [isFar ? 0 : row - 1, column],
    ArrowDown: [isFar ? lastRow : row + 1, column],
    ArrowLeft: [row, isFar ? 0 : column - 1],
    ArrowRight: [row, isFar ? lastColumn : column + 1],
    PageUp: [row - page, column],
    PageDown: [row + page, column],
    Home: [isFar ? 0 : row, 0],
    End: [isFar ? lastRow : row, lastColumn],
  };
  const target = targets[event.key];
  return target && { row: clamp(target[0], 0, lastRow), column: clamp(target[1], 0, lastColumn) };
}

/** Scrolls no further than it takes to show a cell clear of the header and the row numbers. */
export function reveal(grid: HTMLElement, { row, column }: Place, edges: readonly number[]): void {
  const top = row * ROW_HEIGHT;
  grid.scrollTop = clamp(grid.scrollTop, top + ROW_HEIGHT + HEADER_HEIGHT - grid.clientHeight, top);
  grid.scrollLeft = clamp(grid.scrollLeft, edges[column + 1] - grid.clientWidth, edges[column] - edges[0]);
}

function clamp(value: number, least: number, most: number): number {
  return Math.min(Math.max(value, least), most);
}
