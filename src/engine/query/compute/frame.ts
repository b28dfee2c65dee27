import { firstAtLeast } from '../../../core/search.js';
import { CellsBuilder } from '../../cells/builder.js';
import { type Cells, gathered, sliced } from '../../cells/cells.js';

/** The rows of a scan come in runs of one subtable, in which its id, its name and its tags do not change. */
export interface Runs {
  readonly ends: Int32Array;
  /** Those columns, with a row for each run. */
  readonly frame: Frame;
}

/** Rows in memory. A column is known by the id that it has in the plan, and is computed when it is first asked for. */
export class Frame {
  private readonly computed = new Map<number, Cells>();

  constructor(
    readonly rowCount: number,
    private readonly compute: (columnId: number) => Cells,
    readonly runs?: Runs,
  ) {}

  cells(columnId: number): Cells {
    let cells = this.computed.get(columnId);
    if (cells === undefined) {
      cells = this.compute(columnId);
      this.computed.set(columnId, cells);
    }
    return cells;
  }

  /** The given rows, in the given order. */
  withRows(rows: Int32Array): Frame {
    return new Frame(rows.length, (id) => gathered(this.cells(id), rows));
  }

  /** The given rows, which ascend. */
  withOnly(rows: Int32Array): Frame {
    const runs = this.runs && { frame: this.runs.frame, ends: this.runs.ends.map((end) => firstAtLeast(rows, end)) };
    return new Frame(rows.length, (id) => gathered(this.cells(id), rows), runs);
  }

  slice(start: number, end: number): Frame {
    const [first, last] = [Math.min(start, this.rowCount), Math.min(end, this.rowCount)];
    if (last - first === this.rowCount) return this;
    return new Frame(last - first, (id) => sliced(this.cells(id), first, last));
  }

  /** With further columns: those for which `more` gives cells. */
  withColumns(more: (columnId: number) => Cells | undefined): Frame {
    return new Frame(this.rowCount, (id) => more(id) ?? this.cells(id), this.runs);
  }
}

/** A frame as plain data, which outlives the scratch and crosses between threads. */
export interface Rows {
  readonly rowCount: number;
  readonly columns: ReadonlyMap<number, Cells>;
}

export function frameOf({ rowCount, columns }: Rows): Frame {
  return new Frame(rowCount, (id) => {
    const cells = columns.get(id);
    if (cells === undefined) throw new Error(`The rows lack column ${id}`);
    return cells;
  });
}

/** Copies some columns of frames, one after another. */
export class RowsBuilder {
  rowCount = 0;
  private readonly builders: readonly CellsBuilder[];

  constructor(private readonly columnIds: readonly number[]) {
    this.builders = columnIds.map(() => new CellsBuilder());
  }

  add(frame: Frame): this {
    if (frame.rowCount === 0) return this;
    this.columnIds.forEach((id, place) => {
      this.builders[place].add(frame.cells(id));
    });
    this.rowCount += frame.rowCount;
    return this;
  }

  finish(): Rows {
    const columns = new Map(this.columnIds.map((id, place) => [id, this.builders[place].cells()]));
    return { rowCount: this.rowCount, columns };
  }
}
