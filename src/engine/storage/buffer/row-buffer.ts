import { type FixedVector, type Vector, wordsOf } from '../../../core/batch.js';
import type { WriteRows } from '../../catalog/changes.js';
import { rawKindOf, WORD } from '../../cells/raw-values.js';
import { Arena, NOWHERE, offsetOf, pageNumberOf } from './arena.js';
import { type BufferedRows, BYTES_KIND, COLUMN, COLUMNS_AT, RUN } from './layout.js';

interface BufferedTable {
  /** By subtable. */
  lastRuns: Int32Array;
  lastTimes: Float64Array;
  rowCount: number;
  /** Rounded, so they can rule a row out and never in. */
  from: number;
  to: number;
}

/** The rows of one database that are in its journal and in no file yet, as their statements gave them. */
export class RowBuffer {
  /** The last statement whose rows it has. */
  sequence = 0;
  readonly tables = new Map<number, BufferedTable>();
  private readonly arena = new Arena();
  private holders = 1;

  get byteSize(): number {
    return this.arena.byteSize;
  }

  /** Stands for the rows so far. */
  get moment(): number {
    return this.arena.end;
  }

  append({ tableId, subtableIds, columns }: WriteRows, timeId: number, sequence: number): void {
    const table = this.tables.get(tableId) ?? this.addTable(tableId);
    const write = this.addWrite(columns);
    const words = wordsOf((columns.get(timeId) as FixedVector).values) as Int32Array;
    for (let start = 0, end = 1; start < subtableIds.length; start = end++) {
      while (end < subtableIds.length && subtableIds[end] === subtableIds[start]) end++;
      this.addRun(table, subtableIds[start], write, words, start, end);
    }
    table.rowCount += subtableIds.length;
    this.sequence = sequence;
  }

  /** What the subtables had at a moment, or undefined if that is nothing. */
  rowsAt(moment: number, tableId: number, subtableIds: Uint32Array): BufferedRows | undefined {
    const newest = this.tables.get(tableId)?.lastRuns;
    if (newest === undefined) return undefined;
    const { pages } = this.arena;
    let lastRuns: Int32Array | undefined;
    for (let i = 0; i < subtableIds.length && subtableIds[i] < newest.length; i++) {
      let run = newest[subtableIds[i]];
      while (run !== NOWHERE && run >= moment) {
        run = new DataView(pages[pageNumberOf(run)]).getInt32(offsetOf(run) + RUN.previous, true);
      }
      if (run === NOWHERE) continue;
      lastRuns ??= new Int32Array(subtableIds.length);
      lastRuns[i] = run;
    }
    return lastRuns && { pages: [...pages], lastRuns, sequence: this.sequence };
  }

  /** The subtables that have rows here, in the order of their ids. */
  subtablesOf(tableId: number): number[] {
    const ids: number[] = [];
    this.tables.get(tableId)?.lastRuns.forEach((run, id) => {
      if (run !== NOWHERE) ids.push(id);
    });
    return ids;
  }

  /** Its maker holds it from the start. Once the last holder has let go, its memory is reused. */
  hold(): void {
    this.holders++;
  }

  release(): void {
    if (--this.holders === 0) this.arena.recycle();
  }

  private addTable(tableId: number): BufferedTable {
    const table = {
      lastRuns: new Int32Array(0),
      lastTimes: new Float64Array(0),
      rowCount: 0,
      from: Infinity,
      to: -Infinity,
    };
    this.tables.set(tableId, table);
    return table;
  }

  private addWrite(columns: ReadonlyMap<number, Vector>): number {
    const { arena } = this;
    const write = arena.allocate(COLUMNS_AT + columns.size * COLUMN.size);
    const { view } = arena;
    view.setInt32(offsetOf(write), columns.size, true);
    let at = offsetOf(write) + COLUMNS_AT;
    for (const [id, vector] of columns) {
      const isFixed = vector.kind === 'fixed';
      view.setInt32(at + COLUMN.id, id, true);
      view.setInt32(at + COLUMN.kind, isFixed ? rawKindOf(vector.values) : BYTES_KIND, true);
      view.setInt32(at + COLUMN.values, arena.add(isFixed ? vector.values : vector.offsets), true);
      view.setInt32(at + COLUMN.validity, vector.validity ? arena.add(vector.validity) : NOWHERE, true);
      if (!isFixed) view.setInt32(at + COLUMN.bytes, arena.add(vector.bytes.subarray(0, vector.offsets.at(-1))), true);
      at += COLUMN.size;
    }
    return write;
  }

  private addRun(table: BufferedTable, id: number, write: number, words: Int32Array, start: number, end: number): void {
    if (id >= table.lastRuns.length) makeRoom(table, id);
    const previous = table.lastRuns[id];
    let lastTime = previous === NOWHERE ? -Infinity : table.lastTimes[id];
    for (let row = start; row < end; row++) {
      const time = words[2 * row + 1] * WORD + (words[2 * row] >>> 0);
      lastTime = time > lastTime ? time : Infinity;
      if (time < table.from) table.from = time;
      if (time > table.to) table.to = time;
    }
    const run = this.arena.allocate(RUN.size);
    const { view } = this.arena;
    const at = offsetOf(run);
    view.setInt32(at + RUN.write, write, true);
    view.setInt32(at + RUN.start, start, true);
    view.setInt32(at + RUN.end, end, true);
    view.setInt32(at + RUN.previous, previous, true);
    view.setFloat64(at + RUN.lastTime, lastTime, true);
    table.lastRuns[id] = run;
    table.lastTimes[id] = lastTime;
  }
}

function makeRoom(table: BufferedTable, subtableId: number): void {
  const { lastRuns, lastTimes } = table;
  const length = Math.max(subtableId + 1, 2 * lastRuns.length);
  table.lastRuns = new Int32Array(length);
  table.lastTimes = new Float64Array(length);
  table.lastRuns.set(lastRuns);
  table.lastTimes.set(lastTimes);
}
