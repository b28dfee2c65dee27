import { inScratch, newNumbers } from '../../cells/scratch.js';
import type { Piece } from '../../storage/scan/extent.js';
import { reading } from '../../storage/scan/source.js';
import type { Job } from '../../threads/job.js';
import { Declined, unlessDeclined } from './declined.js';
import { type Frame, frameOf, type Rows, RowsBuilder } from './frame.js';
import { comparing, kept, type OrderKey, sorted } from './order.js';
import { Scanning, type ScanTask } from './scanning.js';

/** Only the first rows in an order are wanted. */
export interface Top {
  readonly order: readonly OrderKey[];
  readonly count: number;
  /** The order's first key is the rows' own time, so each subtable is read from that end, and only as far as needed. */
  readonly isByTime: boolean;
}

export interface CollectTask extends ScanTask {
  /** With `top`, they include the keys of its order. */
  readonly columnIds: readonly number[];
  /** It is declined if it finds more. */
  readonly maxRows: number;
  readonly top: Top | undefined;
}

export const COLLECT: Job<CollectTask, Rows | undefined> = { module: 'query/compute/collect-job.js', run: collect };

/** In the scan's order, or in that of `top`. Undefined if it is declined. */
export function collect(task: CollectTask): Rows | undefined {
  return reading(task.source.table, () => unlessDeclined(() => (task.top ? topRows(task, task.top) : allRows(task))));
}

function allRows(task: CollectTask): Rows {
  const scanning = new Scanning(task);
  const rows = new RowsBuilder(task.columnIds);
  for (let pieces = scanning.nextPieces(); pieces.length > 0; pieces = scanning.nextPieces()) {
    inScratch(() => rows.add(scanning.frameOf(pieces)));
    if (rows.rowCount > task.maxRows) throw new Declined();
  }
  return rows.finish();
}

function topRows(task: CollectTask, top: Top): Rows {
  const best = new BestRows(task.columnIds, top);
  if (!top.isByTime) {
    const scanning = new Scanning(task);
    for (let pieces = scanning.nextPieces(); pieces.length > 0; pieces = scanning.nextPieces()) {
      inScratch(() => best.add(scanning.frameOf(pieces)));
    }
    return best.finish();
  }
  const direction = top.order[0].descending ? -1 : 1;
  const scanning = new Scanning(task, direction);
  const dropsRows = task.steps.some(({ kind }) => kind !== 'extend');
  let [place, found] = [-1, 0];
  for (let piece = scanning.next(); piece; piece = scanning.next()) {
    if (piece.place !== place) [place, found] = [piece.place, 0];
    // The rows of one timestamp may be in any order, so only where each has its own can a piece be cut.
    const mayCut = !dropsRows && task.source.table.keyId === undefined;
    const pieces = [mayCut ? outermost(piece, top.count - found, direction) : piece];
    const isBehind = best.isAheadOf(piece.stretch.startNumber + (direction === 1 ? piece.from : piece.to));
    if (!isBehind) found += inScratch(() => best.add(scanning.frameOf(pieces)));
    if (isBehind || found >= top.count) scanning.scan.skipSubtable();
  }
  return best.finish();
}

function outermost(piece: Piece, rowCount: number, direction: 1 | -1): Piece {
  const { start, end } = piece;
  if (end - start <= rowCount) return piece;
  return direction === 1 ? { ...piece, end: start + rowCount } : { ...piece, start: end - rowCount };
}

/** Keeps few more rows than are wanted. Most others are turned away by their keys, with no other column read. */
class BestRows {
  private rows: RowsBuilder;
  /** The last of the rows that are wanted, of those so far. */
  private worst: Frame | undefined;

  constructor(
    private readonly columnIds: readonly number[],
    private readonly top: Top,
  ) {
    this.rows = new RowsBuilder(columnIds);
  }

  /** Whether all the wanted rows are found, and come before any whose first key is about this time. */
  isAheadOf(time: number): boolean {
    const [{ id, descending }] = this.top.order;
    const worst = this.worst?.cells(id).numbers[0] ?? Number.NaN;
    const margin = Number.isSafeInteger(time) ? 0 : Math.abs(time) * 2 ** -50;
    return (descending ? worst - time : time - worst) > margin;
  }

  /** Returns how many rows it was offered. */
  add(frame: Frame): number {
    if (frame.rowCount === 0) return 0;
    const { order, count } = this.top;
    let better = frame;
    if (this.worst) {
      const compare = comparing(order, frame, this.worst);
      const marks = newNumbers(frame.rowCount);
      for (let row = 0; row < marks.length; row++) marks[row] = compare(row, 0) < 0 ? 1 : 0;
      better = kept(frame, marks);
    }
    this.rows.add(better.rowCount > 2 * count ? sorted(better, order, count) : better);
    if (this.rows.rowCount >= (this.worst ? 2 * count : count)) {
      const first = this.finish();
      this.rows = new RowsBuilder(this.columnIds).add(frameOf(first));
      this.worst = frameOf(first).slice(count - 1, count);
    }
    return frame.rowCount;
  }

  finish(): Rows {
    const { order, count } = this.top;
    return new RowsBuilder(this.columnIds).add(sorted(frameOf(this.rows.finish()), order, count)).finish();
  }
}
