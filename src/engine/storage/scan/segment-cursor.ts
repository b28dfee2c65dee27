import { firstAtLeast } from '../../../core/search.js';
import { CellsBuilder } from '../../cells/builder.js';
import { cellsOf } from '../../cells/cells.js';
import type { Directory, Statistics } from '../files/index-parts.js';
import { Page } from '../files/page.js';
import { directoryOf } from '../files/reading.js';
import type { OpenSegment } from '../files/segment.js';
import type { Cursor, Extent } from './extent.js';
import type { TableKeys } from './source.js';

/** Finds one table's entries in one segment. It reads no index until it is asked, and only the pages that it needs. */
export class SegmentCursor implements Cursor {
  private loadedDirectory: Directory | undefined;
  private firstPage = 0;
  private endPage = 0;
  private page: Page | undefined;
  private entry = 0;
  private subtableId = 0;
  private from = 0;
  private to = 0;
  private direction: 1 | -1 = 1;

  constructor(
    private readonly segment: OpenSegment,
    private readonly table: TableKeys,
  ) {}

  /** No subtable from `least` to before the result has rows here. */
  nextSubtable(least: number): number {
    const { firstSubtable, lastSubtable } = this.directory;
    const number = firstAtLeast(lastSubtable, least, this.firstPage, this.endPage);
    if (number === this.endPage) return Infinity;
    if (this.page?.number !== number) return Math.max(least, firstSubtable[number]);
    const ids = this.page.entries.subtableId;
    return ids[firstAtLeast(ids, least)];
  }

  seek(subtableId: number, from: number, to: number, direction: 1 | -1): Extent | undefined {
    this.subtableId = subtableId;
    this.from = from;
    this.to = to;
    this.direction = direction;
    const { directory, firstPage, endPage } = this;
    const time = direction === 1 ? from : to;
    const number = firstReaching(directory.lastSubtable, directory.lastTo, firstPage, endPage, subtableId, time);
    if (number === endPage || directory.firstSubtable[number] > subtableId) {
      return direction === 1 ? undefined : this.enter(number - 1);
    }
    if (direction === 1 && (directory.from[number] > to || directory.to[number] < from)) return undefined;
    const { entries } = this.open(number);
    this.entry = firstReaching(entries.subtableId, entries.to, 0, entries.length, subtableId, time);
    return this.current() ?? (direction === 1 ? undefined : this.next());
  }

  next(): Extent | undefined {
    const page = this.page as Page;
    this.entry += this.direction;
    const isInPage = this.entry >= 0 && this.entry < page.entries.length;
    return isInPage ? this.current() : this.enter(page.number + this.direction);
  }

  private get directory(): Directory {
    if (this.loadedDirectory) return this.loadedDirectory;
    const directory = directoryOf(this.segment);
    this.firstPage = firstAtLeast(directory.tableId, this.table.id);
    this.endPage = firstAtLeast(directory.tableId, this.table.id + 1, this.firstPage);
    this.loadedDirectory = directory;
    return directory;
  }

  /** Goes on in a neighbouring page, if the subtable does. */
  private enter(number: number): Extent | undefined {
    const { firstSubtable, lastSubtable } = this.directory;
    if (number < this.firstPage || number >= this.endPage) return undefined;
    if ((this.direction === 1 ? firstSubtable : lastSubtable)[number] !== this.subtableId) return undefined;
    const { entries } = this.open(number);
    this.entry = this.direction === 1 ? 0 : entries.length - 1;
    return this.current();
  }

  private open(number: number): Page {
    if (this.page?.number !== number) this.page = new Page(this.segment.open, this.directory, number);
    return this.page;
  }

  private current(): Extent | undefined {
    const page = this.page as Page;
    const { entry } = this;
    const { subtableId, from, to } = page.entries;
    const isWanted = subtableId[entry] === this.subtableId && from[entry] <= this.to && to[entry] >= this.from;
    return isWanted ? new StoredExtent(page, entry, this.segment.sequence, this.table.timeId) : undefined;
  }
}

/** The first place that is of a later subtable, or of this one and ends at `time` or after. */
function firstReaching(
  subtableIds: Float64Array,
  ends: Float64Array,
  start: number,
  end: number,
  subtableId: number,
  time: number,
): number {
  let low = start;
  let high = end;
  while (low < high) {
    const middle = (low + high) >>> 1;
    const id = subtableIds[middle];
    if (id < subtableId || (id === subtableId && ends[middle] < time)) low = middle + 1;
    else high = middle;
  }
  return low;
}

class StoredExtent implements Extent {
  readonly from: number;
  readonly to: number;
  readonly rowCount: number;
  readonly step: number;
  readonly block: number;
  private decodedOffsets: Float64Array | undefined;

  constructor(
    private readonly page: Page,
    private readonly entry: number,
    readonly sequence: number,
    private readonly timeId: number,
  ) {
    const { entries } = page;
    this.from = entries.from[entry];
    this.to = entries.to[entry];
    this.rowCount = entries.rowCount[entry] | 0;
    this.block = entries.block[entry] | 0;
    this.step = entries.isEven[entry] ? (this.to - this.from) / (this.rowCount - 1) || 1 : 0;
  }

  get isRaw(): boolean {
    return false;
  }

  get fillsBlock(): boolean {
    return this.rowCount === this.page.head.blockRows[this.block];
  }

  statistics(columnId: number): Statistics | undefined {
    return this.page.statistics(columnId);
  }

  offsets(): Float64Array {
    if (this.decodedOffsets) return this.decodedOffsets;
    const builder = new CellsBuilder(new Float64Array(this.rowCount));
    this.load(this.timeId, 0, this.rowCount, builder);
    this.decodedOffsets = builder.numbers;
    return builder.numbers;
  }

  expect(batch: object): void {
    this.page.expect(this.block, batch);
  }

  load(columnId: number, start: number, end: number, target: CellsBuilder): void {
    if (columnId === this.timeId && this.step > 0) {
      const shift = target.extend(end - start) - start;
      const { numbers } = target;
      const { from, step } = this;
      for (let row = start; row < end; row++) numbers[row + shift] = from + row * step;
    } else if (columnId === this.timeId && this.decodedOffsets) {
      target.add(cellsOf(this.decodedOffsets), start, end);
    } else {
      this.page.load(columnId, this.entry, start, end, target);
    }
  }
}
