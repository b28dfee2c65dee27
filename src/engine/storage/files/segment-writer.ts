import { firstAtLeast } from '../../../core/search.js';
import { CellsBuilder } from '../../cells/builder.js';
import { type Cells, sliced } from '../../cells/cells.js';
import { DIRECTORY, type PartRow, writePart } from './index-parts.js';
import type { Output } from './output.js';
import { type Entry, PageWriter } from './page-writer.js';
import type { Segment } from './segment.js';

/** With this many rows, an entry ends at the next round time. Most windows then hold whole blocks. */
const ENOUGH_ROWS = 240;
const ROUND_SECONDS = [1, 10, 60, 600, 3600, 6 * 3600, 24 * 3600];
const MAX_ROWS = 4096;
/** Bound the memory of a block of a wide table, and of long texts. */
const MAX_CELLS = 1024 * 1024;
const MAX_TEXT_BYTES = 1024 * 1024;
/** A block of its own would cost a shorter entry more than its values do, so such entries share one. */
const MIN_OWN_ROWS = 64;
const SHARED_ROWS = 512;

/** What a segment says of itself, before it is given its file and its place among the statements. */
export type WrittenSegment = Omit<Segment, 'file' | 'sequence'>;

/** Cuts rows into entries, blocks and pages. They must come in the order of table, subtable and key. */
export class SegmentWriter {
  private readonly pages: PartRow<typeof DIRECTORY>[] = [];
  private page: PageWriter | undefined;
  private tableId = -1;
  private columnIds: readonly number[] = [];
  private maxRows = MAX_ROWS;
  /** The rows that are in no block yet: those of `shortEntries`, and from `entryStart` those of the open entry. */
  private pending: CellsBuilder[] = [];
  private shortEntries: Entry[] = [];
  private entryStart = 0;
  private textBytes = 0;
  private subtableId = -1;
  /** The open entry takes no row from this time on. */
  private entryLimit = Infinity;

  constructor(
    private readonly output: Output,
    private readonly stretch: number,
    private readonly ticksPerSecond: number,
  ) {}

  /** The first column is that of the times. */
  startTable(tableId: number, columnIds: readonly number[]): void {
    if (tableId === this.tableId) return;
    this.endTable();
    this.tableId = tableId;
    this.columnIds = columnIds;
    this.maxRows = Math.min(MAX_ROWS, Math.floor(MAX_CELLS / columnIds.length));
    this.pending = columnIds.map(() => new CellsBuilder(undefined, true));
  }

  /** Adds rows `start` to `end`, which are all of one subtable. Their times are offsets in the stretch. */
  add(subtableId: number, columns: readonly Cells[], start: number, end: number): void {
    if (subtableId !== this.subtableId) this.endEntry();
    this.subtableId = subtableId;
    const times = columns[0].numbers;
    for (let row = start; row < end; ) {
      if (times[row] >= this.entryLimit) this.endEntry();
      const rowCount = this.pending[0].length - this.entryStart;
      const room = (rowCount < ENOUGH_ROWS ? ENOUGH_ROWS : this.maxRows) - rowCount;
      const next = Math.min(firstAtLeast(times, this.entryLimit, row, end), row + Math.max(1, room));
      for (let place = 0; place < columns.length; place++) {
        this.pending[place].add(columns[place], row, next);
        this.textBytes += textBytesOf(columns[place], row, next);
      }
      this.limitEntry(times[next - 1]);
      row = next;
    }
  }

  /** Writes all that it holds of the table. */
  endTable(): void {
    this.endEntry();
    this.writeShared();
    this.endPage();
    this.pending = [];
  }

  finish(): WrittenSegment {
    this.endTable();
    const { output, pages, stretch } = this;
    const [offset, start] = [output.size, output.writer.length];
    writePart(output.writer, DIRECTORY, pages);
    const size = output.writer.seal(start);
    output.drain();
    return {
      directory: { offset, size },
      stretch,
      from: pages.reduce((least, { from }) => Math.min(least, from), Infinity),
      to: pages.reduce((greatest, { to }) => Math.max(greatest, to), -Infinity),
      rowCount: pages.reduce((total, { rowCount }) => total + rowCount, 0),
      bytes: pages.reduce((total, page) => total + page.size, size),
    };
  }

  /** No limit parts the rows of one timestamp, so a segment's entries never overlap. */
  private limitEntry(lastTime: number): void {
    const times = this.pending[0];
    const rowCount = times.length - this.entryStart;
    if (rowCount >= this.maxRows || this.textBytes >= MAX_TEXT_BYTES) {
      this.entryLimit = lastTime + 1;
    } else if (rowCount >= ENOUGH_ROWS && this.entryLimit === Infinity) {
      const seconds = (lastTime - times.numbers[this.entryStart]) / this.ticksPerSecond;
      const period =
        (ROUND_SECONDS.find((round) => round > seconds) ?? Math.max(...ROUND_SECONDS)) * this.ticksPerSecond;
      this.entryLimit = lastTime - (lastTime % period) + period;
    }
  }

  private endEntry(): void {
    this.entryLimit = Infinity;
    const [start, end] = [this.entryStart, this.pending[0]?.length ?? 0];
    if (start === end) return;
    const times = this.pending[0].numbers;
    const entry = {
      subtableId: this.subtableId,
      from: times[start],
      to: times[end - 1],
      rowCount: end - start,
      isEven: Number(areEven(times, start, end)),
    };
    if (entry.rowCount < MIN_OWN_ROWS) {
      this.shortEntries.push(entry);
      this.entryStart = end;
      if (end >= Math.min(SHARED_ROWS, this.maxRows) || this.textBytes >= MAX_TEXT_BYTES) this.writeShared();
      return;
    }
    this.writeBlock(this.shortEntries, 0, start);
    this.writeBlock([entry], start, end);
    this.clearPending();
  }

  private writeShared(): void {
    this.writeBlock(this.shortEntries, 0, this.entryStart);
    this.clearPending();
  }

  private writeBlock(entries: readonly Entry[], start: number, end: number): void {
    if (entries.length === 0) return;
    this.page ??= new PageWriter(this.tableId, this.columnIds);
    this.page.addBlock(
      entries,
      this.pending.map((builder) => sliced(builder.cells(), start, end)),
    );
    if (this.page.isFull) this.endPage();
  }

  private clearPending(): void {
    for (const builder of this.pending) builder.clear();
    this.shortEntries = [];
    this.entryStart = 0;
    this.textBytes = 0;
  }

  private endPage(): void {
    if (this.page) this.pages.push(this.page.finish(this.output));
    this.page = undefined;
  }
}

function areEven(times: Float64Array, start: number, end: number): boolean {
  if (end - start === 1) return true;
  const step = times[start + 1] - times[start];
  for (let row = start + 2; row < end; row++) if (times[row] - times[row - 1] !== step) return false;
  return step > 0;
}

function textBytesOf({ numbers, texts }: Cells, start: number, end: number): number {
  let bytes = 0;
  for (let row = start; texts && row < end; row++) if (!Number.isNaN(numbers[row])) bytes += texts[numbers[row]].length;
  return bytes;
}
