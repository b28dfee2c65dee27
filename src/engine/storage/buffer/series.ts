import { firstAtLeast } from '../../../core/search.js';
import { CellsBuilder } from '../../cells/builder.js';
import { type Cells, compareAt } from '../../cells/cells.js';
import { addRaw, markNulls } from '../../cells/raw-values.js';
import { NOWHERE, offsetOf, pageNumberOf } from './arena.js';
import { type BufferedRows, BYTES_KIND, COLUMN, COLUMNS_AT, RUN } from './layout.js';

/** The buffered rows of one subtable, in the order of time, and where times are equal in the order written. */
export interface Series {
  /** By run: its write, its first row there, and its first row in the series. One more of the last ends the series. */
  readonly writes: readonly number[];
  readonly starts: readonly number[];
  readonly firstRows: readonly number[];
  readonly times: Cells;
  /** Whether each row is later than the one before it. */
  readonly isAscending: boolean;
}

type Runs = Pick<Series, 'writes' | 'starts' | 'firstRows'>;

/** One thread's way into buffered rows. */
export class SeriesReader {
  private readonly views: readonly DataView[];
  /** Most writes list the same columns, so a column is first looked for where it was last found. */
  private lastPlace = 0;

  constructor(
    readonly rows: BufferedRows,
    private readonly timeId: number,
  ) {
    this.views = rows.pages.map((page) => new DataView(page));
  }

  /** Has every row from the rounded time `from` on, and perhaps earlier ones. */
  seriesOf(place: number, from: number): Series | undefined {
    const writes: number[] = [];
    const starts: number[] = [];
    const counts: number[] = [];
    let isAscending = true;
    for (let run = this.rows.lastRuns[place]; run !== NOWHERE; ) {
      const view = this.views[pageNumberOf(run)];
      const at = offsetOf(run);
      const lastTime = view.getFloat64(at + RUN.lastTime, true);
      if (lastTime < from) break;
      if (lastTime === Infinity) isAscending = false;
      const start = view.getInt32(at + RUN.start, true);
      writes.push(view.getInt32(at + RUN.write, true));
      starts.push(start);
      counts.push(view.getInt32(at + RUN.end, true) - start);
      run = view.getInt32(at + RUN.previous, true);
    }
    if (writes.length === 0) return undefined;
    const firstRows = [0];
    for (let run = counts.length - 1; run >= 0; run--) firstRows.push(firstRows[firstRows.length - 1] + counts[run]);
    const written = { writes: writes.reverse(), starts: starts.reverse(), firstRows };
    const runs = isAscending ? written : inOrder(written, this.timesOf(written));
    return {
      writes: runs.writes,
      starts: runs.starts,
      firstRows: runs.firstRows,
      times: this.timesOf(runs),
      isAscending,
    };
  }

  /** Adds rows `start` to `end` of a series to the target. */
  load({ writes, starts, firstRows }: Runs, columnId: number, start: number, end: number, target: CellsBuilder): void {
    for (let run = firstAtLeast(firstRows, start + 1) - 1; firstRows[run] < end; run++) {
      const shift = starts[run] - firstRows[run];
      const from = Math.max(start, firstRows[run]) + shift;
      this.loadWritten(writes[run], columnId, from, Math.min(end, firstRows[run + 1]) + shift, target);
    }
  }

  private timesOf(runs: Runs): Cells {
    const rowCount = runs.firstRows[runs.writes.length];
    const times = new CellsBuilder(new Float64Array(rowCount));
    this.load(runs, this.timeId, 0, rowCount, times);
    return times.cells();
  }

  private loadWritten(write: number, columnId: number, start: number, end: number, target: CellsBuilder): void {
    const { views } = this;
    const view = views[pageNumberOf(write)];
    const at = this.findColumn(view, offsetOf(write), columnId);
    if (at < 0) {
      target.addLeftOut(end - start);
      return;
    }
    const kind = view.getInt32(at + COLUMN.kind, true);
    const values = view.getInt32(at + COLUMN.values, true);
    if (kind === BYTES_KIND) this.loadTexts(values, view.getInt32(at + COLUMN.bytes, true), start, end, target);
    else addRaw(target, views[pageNumberOf(values)], offsetOf(values), kind, start, end);
    const validity = view.getInt32(at + COLUMN.validity, true);
    if (validity !== NOWHERE) markNulls(target, views[pageNumberOf(validity)], offsetOf(validity), start, end);
  }

  private findColumn(view: DataView, write: number, columnId: number): number {
    const count = view.getInt32(write, true);
    for (let tries = 0, place = this.lastPlace; tries < count; tries++, place++) {
      if (place >= count) place = 0;
      const at = write + COLUMNS_AT + place * COLUMN.size;
      if (view.getInt32(at + COLUMN.id, true) !== columnId) continue;
      this.lastPlace = place;
      return at;
    }
    return -1;
  }

  private loadTexts(offsets: number, bytes: number, start: number, end: number, target: CellsBuilder): void {
    const view = this.views[pageNumberOf(offsets)];
    const offsetAt = (row: number): number => view.getUint32(offsetOf(offsets) + 4 * row, true);
    const first = offsetAt(start);
    const page = this.rows.pages[pageNumberOf(bytes)];
    const joined = Buffer.from(page, offsetOf(bytes) + first, offsetAt(end) - first).toString('latin1');
    for (let row = start; row < end; row++) {
      target.addNumber(target.placeOf(joined.slice(offsetAt(row) - first, offsetAt(row + 1) - first)));
    }
  }
}

function inOrder(written: Runs, times: Cells): Runs {
  const order = Array.from(times.numbers.keys()).sort((a, b) => compareAt(times, a, times, b));
  const [writes, starts, firstRows]: number[][] = [[], [], []];
  let runEnd = -1;
  order.forEach((row, place) => {
    if (row === order[place - 1] + 1 && row < runEnd) return;
    const run = firstAtLeast(written.firstRows, row + 1) - 1;
    runEnd = written.firstRows[run + 1];
    writes.push(written.writes[run]);
    starts.push(written.starts[run] + row - written.firstRows[run]);
    firstRows.push(place);
  });
  firstRows.push(order.length);
  return { writes, starts, firstRows };
}
