import { ALL_TIME, overlaps, type RoughSpan } from '../time-span.js';
import { grown } from './grow.js';
import type { RowBuffer } from './row-buffer.js';
import { Selection } from './selection.js';

/** Buffered rows, split by whether the file may have rows with their keys. */
export interface Overlay {
  readonly fresh: Selection;
  readonly late: Selection;
}

export interface Wanted {
  /** Ascending and distinct, or undefined for all. */
  readonly subtableIds: readonly number[] | undefined;
  readonly span: RoughSpan;
  /** Only the row with the greatest key in each subtable. */
  readonly newestOnly: boolean;
}

/** The rough time that none of a subtable's rows in the file is after. */
export type FiledThrough = (subtableId: number) => number;

let scratch = new Uint32Array(0);

export function select(buffer: RowBuffer, wanted: Wanted, filedThrough: FiledThrough): Overlay {
  const overwritten = new Map<number, number>();
  const overlay = { fresh: new Selection(buffer, overwritten), late: new Selection(buffer, overwritten) };
  if (!overlaps(buffer.span, wanted.span)) return overlay;

  scratch = grown(scratch, buffer.rowCount);
  const rows = scratch;
  const end = buffer.rowCount;
  const visit = (subtableId: number): void => {
    let start = collect(buffer, subtableId, wanted, rows, end);
    if (start === end) return;
    if (!buffer.isOrdered(subtableId)) start = resolve(buffer, rows, start, end, overwritten);
    if (wanted.newestOnly) start = end - 1;
    const filed = filedThrough(subtableId);
    let firstFresh = start;
    while (firstFresh < end && buffer.times[rows[firstFresh]] <= filed) firstFresh++;
    overlay.late.add(rows, start, firstFresh);
    overlay.fresh.add(rows, firstFresh, end);
  };
  if (wanted.subtableIds) wanted.subtableIds.forEach(visit);
  else for (let id = 0; id < buffer.subtableLimit; id++) visit(id);
  return overlay;
}

/** Fresh and late rows together. */
export function selectAll(buffer: RowBuffer): Selection {
  return select(buffer, { subtableIds: undefined, span: ALL_TIME, newestOnly: false }, () => -Infinity).fresh;
}

/** Puts the subtable's wanted rows just before `end`, as they were written. Returns where they start. */
function collect(buffer: RowBuffer, subtableId: number, wanted: Wanted, rows: Uint32Array, end: number): number {
  const { from, to } = wanted.span;
  const isOrdered = buffer.isOrdered(subtableId);
  let start = end;
  for (let row = buffer.lastRow(subtableId); row >= 0; row = buffer.rowBefore(row)) {
    const time = buffer.times[row];
    if (time >= from && time <= to) rows[--start] = row;
    if (isOrdered && (time < from || (wanted.newestOnly && start < end))) break;
  }
  return start;
}

/** Sorts the rows by key and keeps the last written of each, still just before `end`. Returns where they start. */
function resolve(
  buffer: RowBuffer,
  rows: Uint32Array,
  start: number,
  end: number,
  overwritten: Map<number, number>,
): number {
  // An array's sort is stable, and quick on rows that are nearly in order. A typed array's is neither.
  const sorted = Array.from(rows.subarray(start, end)).sort((a, b) => buffer.compare(a, b));
  let kept = end;
  for (let index = sorted.length - 1; index >= 0; index--) {
    const isOverwritten = kept < end && buffer.compare(sorted[index], rows[kept]) === 0;
    if (isOverwritten) overwritten.set(sorted[index + 1], sorted[index]);
    else rows[--kept] = sorted[index];
  }
  return kept;
}
