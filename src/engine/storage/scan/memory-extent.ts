import type { CellsBuilder } from '../../cells/builder.js';
import { cellsOf } from '../../cells/cells.js';
import type { Extent } from './extent.js';

/** Adds rows `start` to `end` of a column other than the times. */
export type Load = (columnId: number, start: number, end: number, target: CellsBuilder) => void;

/** An extent that is no entry of a file: its times are at hand, and it has no statistics. */
export class MemoryExtent implements Extent {
  readonly from: number;
  readonly to: number;
  readonly rowCount: number;
  readonly step = 0;
  readonly block = 0;
  readonly fillsBlock = false;

  constructor(
    private readonly times: Float64Array,
    private readonly timeId: number,
    readonly sequence: number,
    readonly isRaw: boolean,
    private readonly loadValues: Load,
    /** The extents that `loadValues` reads. */
    private readonly parts: readonly Extent[] = [],
  ) {
    this.from = times[0];
    this.to = times[times.length - 1];
    this.rowCount = times.length;
  }

  statistics(): undefined {
    return undefined;
  }

  offsets(): Float64Array {
    return this.times;
  }

  expect(batch: object): void {
    for (const part of this.parts) part.expect(batch);
  }

  load(columnId: number, start: number, end: number, target: CellsBuilder): void {
    if (columnId === this.timeId) target.add(cellsOf(this.times), start, end);
    else this.loadValues(columnId, start, end, target);
  }
}
