import { type Cells, cellsOf, gathered } from '../../cells/cells.js';
import { newNumbers, newRows } from '../../cells/scratch.js';
import { PieceBatch } from '../../storage/scan/batch.js';
import type { Piece } from '../../storage/scan/extent.js';
import { Scan } from '../../storage/scan/scan.js';
import type { Source } from '../../storage/scan/source.js';
import { Declined } from './declined.js';
import { Frame, type Runs } from './frame.js';
import { applied, readsTimelines, type Step } from './steps.js';

/** A frame of whole subtables may have this many times the rows of a usual one. */
const MAX_TIMELINE_BATCHES = 256;

/** No row passes the filters unless its value in a stored column lies within these. */
export interface Bounds {
  readonly storedId: number;
  readonly low: number;
  readonly high: number;
}

/** A scan and the steps on it, as plain data. */
export interface ScanTask {
  readonly source: Source;
  /** From the ids of the plan's columns to those of the table's. */
  readonly stored: ReadonlyMap<number, number>;
  /** The columns that have one value for each subtable, by its place in the source: its id, its name and its tags. */
  readonly ofSubtables: ReadonlyMap<number, Cells>;
  readonly bounds: readonly Bounds[];
  readonly steps: readonly Step[];
  readonly batchRows: number;
  /** It is declined once it has decoded more rows than this. */
  readonly maxReadRows: number;
}

/** Reads a task's pieces, and makes frames of them. */
export class Scanning {
  readonly scan: Scan;
  private readonly keepsSubtablesWhole: boolean;
  private ahead: Piece | undefined;
  private readRows = 0;

  constructor(
    readonly task: ScanTask,
    direction: 1 | -1 = 1,
  ) {
    this.scan = new Scan(task.source, direction);
    this.keepsSubtablesWhole = task.steps.some(readsTimelines);
  }

  /** The next piece whose statistics do not rule it out. */
  next(): Piece | undefined {
    const { bounds } = this.task;
    for (;;) {
      const piece = this.scan.next();
      if (piece === undefined || bounds.length === 0 || mayPass(piece, bounds)) return piece;
    }
  }

  /** The pieces for the next frame. There are none at the end. */
  nextPieces(rowCount = this.task.batchRows): Piece[] {
    const pieces: Piece[] = [];
    let found = 0;
    for (let piece = this.ahead ?? this.next(); piece; piece = this.next()) {
      const mayEnd = !this.keepsSubtablesWhole || piece.place !== pieces.at(-1)?.place;
      if (found >= rowCount && mayEnd) {
        this.ahead = piece;
        return pieces;
      }
      pieces.push(piece);
      found += piece.end - piece.start;
      if (found > MAX_TIMELINE_BATCHES * rowCount && pieces.length > 1) throw new Declined();
    }
    this.ahead = undefined;
    return pieces;
  }

  /** The rows of the pieces, after the steps. */
  frameOf(pieces: readonly Piece[]): Frame {
    const { stored, ofSubtables, source, steps, maxReadRows } = this.task;
    const batch = new PieceBatch(pieces);
    this.readRows += batch.rowCount;
    if (this.readRows > maxReadRows) throw new Declined();
    const cellsOfColumn = (id: number): Cells => {
      const storedId = stored.get(id);
      if (storedId === undefined) return forEachRow(ofSubtables.get(id) as Cells, batch);
      return storedId === source.table.timeId ? batch.times(storedId) : batch.stored(storedId);
    };
    return applied(steps, new Frame(batch.rowCount, cellsOfColumn, runsOf(pieces, ofSubtables)));
  }
}

function mayPass({ extent }: Piece, bounds: readonly Bounds[]): boolean {
  for (const { storedId, low, high } of bounds) {
    const statistics = extent.statistics(storedId);
    if (statistics === undefined) continue;
    const { block } = extent;
    if (statistics.count[block] === 0 || statistics.min[block] > high || statistics.max[block] < low) return false;
  }
  return true;
}

function runsOf(pieces: readonly Piece[], ofSubtables: ReadonlyMap<number, Cells>): Runs {
  const ends = newRows(pieces.length);
  const places = newRows(pieces.length);
  for (let run = 0, row = 0; run < pieces.length; run++) {
    row += pieces[run].end - pieces[run].start;
    ends[run] = row;
    places[run] = pieces[run].place;
  }
  return { ends, frame: new Frame(pieces.length, (id) => gathered(ofSubtables.get(id) as Cells, places)) };
}

function forEachRow(bySubtable: Cells, batch: PieceBatch): Cells {
  if (bySubtable.rests) return gathered(bySubtable, batch.places());
  const numbers = newNumbers(batch.rowCount);
  let row = 0;
  for (const { place, start, end } of batch.pieces) {
    const number = bySubtable.numbers[place];
    for (const last = row + end - start; row < last; row++) numbers[row] = number;
  }
  return cellsOf(numbers, undefined, bySubtable.texts);
}
