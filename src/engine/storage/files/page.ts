import { firstAtLeast } from '../../../core/search.js';
import { CellsBuilder } from '../../cells/builder.js';
import type { Cells } from '../../cells/cells.js';
import { inScratch, newNumbers } from '../../cells/scratch.js';
import type { ByteReader } from '../encoding/bytes.js';
import { readCells } from '../encoding/cells.js';
import {
  BLOCKS,
  COLUMNS,
  type Directory,
  ENTRIES,
  type Entries,
  type Part,
  readPart,
  STATISTICS,
  type Statistics,
} from './index-parts.js';
import { located, readBytes, readIndex, readingRound } from './reading.js';
import type { OpenFile } from './segment.js';

interface Head {
  readonly entries: Entries;
  readonly columns: Part<typeof COLUMNS>;
  /** By block. */
  readonly blockRows: Int32Array;
}

/** What one scan has read of one of the page's columns. */
interface Column {
  readonly start: number;
  readonly place: number;
  blockEnds: Float64Array | undefined;
  statistics: Statistics | undefined;
  /** The shared block that was decoded last, since the next entry probably lies in it too. */
  sharedBlock: number;
  sharedCells: Cells | undefined;
}

/** Neighbouring blocks of one column, as they came from the file. */
interface Held {
  readonly column: Column;
  readonly start: number;
  readonly end: number;
  readonly reader: ByteReader;
  readonly round: number;
}

/** One scan's way into a page: some hundred blocks of one table, stored column by column. */
export class Page {
  readonly entries: Entries;
  readonly head: Head;
  private readonly offset: number;
  private readonly columns = new Map<number, Column | null>();
  private held: Held | undefined;
  private batch: object | undefined;
  private firstExpected = 0;
  private lastExpected = -1;

  constructor(
    private readonly file: OpenFile,
    directory: Directory,
    readonly number: number,
  ) {
    this.offset = directory.offset[number];
    const headSize = directory.headSize[number];
    this.head = readIndex(file, this.offset + directory.size[number] - headSize, headSize, readHead, sizeOfHead);
    this.entries = this.head.entries;
  }

  /** Says that a batch will load the block, so that one read of each column can bring all of the batch's. */
  expect(block: number, batch: object): void {
    const isFirst = batch !== this.batch;
    this.batch = batch;
    if (isFirst || block < this.firstExpected) this.firstExpected = block;
    if (isFirst || block > this.lastExpected) this.lastExpected = block;
  }

  /** Undefined if no row of the page gave the column. */
  statistics(columnId: number): Statistics | undefined {
    const column = this.column(columnId);
    if (column === null) return undefined;
    const { dataSize, blocksSize, statisticsSize } = this.head.columns;
    const { start, place } = column;
    column.statistics ??= readIndex(
      this.file,
      start + dataSize[place] + blocksSize[place],
      statisticsSize[place],
      (reader) => readPart(reader, STATISTICS),
      ({ length }) => length * STATISTICS.length,
    );
    return column.statistics;
  }

  /** Adds rows `start` to `end` of an entry to the target. */
  load(columnId: number, entry: number, start: number, end: number, target: CellsBuilder): void {
    const column = this.column(columnId);
    const block = this.entries.block[entry];
    const blockRows = this.head.blockRows[block];
    if (column === null) {
      target.addLeftOut(end - start);
    } else if (end - start === blockRows) {
      this.decode(column, block, target);
    } else if (this.entries.rowCount[entry] === blockRows) {
      inScratch(() => target.add(this.decoded(column, block, newNumbers(blockRows)), start, end));
    } else {
      if (column.sharedBlock !== block) column.sharedCells = this.decoded(column, block, new Float64Array(blockRows));
      column.sharedBlock = block;
      const firstRow = this.entries.firstRow[entry];
      target.add(column.sharedCells as Cells, firstRow + start, firstRow + end);
    }
  }

  /** Reads and decodes all that the page holds, and throws at the first damage. */
  verify(): void {
    const { columns, blockRows } = this.head;
    for (const columnId of columns.columnId) {
      this.statistics(columnId);
      [this.firstExpected, this.lastExpected] = [0, blockRows.length - 1];
      blockRows.forEach((rowCount, block) => {
        inScratch(() => this.decoded(this.column(columnId) as Column, block, newNumbers(rowCount)));
      });
    }
  }

  private column(columnId: number): Column | null {
    let column = this.columns.get(columnId);
    if (column !== undefined) return column;
    const { columns } = this.head;
    const place = firstAtLeast(columns.columnId, columnId);
    column = null;
    if (place < columns.length && columns.columnId[place] === columnId) {
      const start = this.offset + columns.start[place];
      column = { start, place, blockEnds: undefined, statistics: undefined, sharedBlock: -1, sharedCells: undefined };
    }
    this.columns.set(columnId, column);
    return column;
  }

  private decoded(column: Column, block: number, room: Float64Array): Cells {
    const builder = new CellsBuilder(room, true);
    this.decode(column, block, builder);
    return builder.cells();
  }

  private decode(column: Column, block: number, target: CellsBuilder): void {
    const ends = column.blockEnds ?? this.readBlockEnds(column);
    const start = block === 0 ? 0 : ends[block - 1];
    const rowCount = this.head.blockRows[block];
    if (ends[block] === start) {
      target.addLeftOut(rowCount);
      return;
    }
    try {
      const held = this.holding(column, ends, block, start);
      readCells(held.reader.unseal(start - held.start, ends[block] - start), target, rowCount);
      held.reader.requireEnd();
    } catch (error) {
      throw located(error, this.file, column.start + start);
    }
  }

  private holding(column: Column, ends: Float64Array, block: number, blockStart: number): Held {
    const { held } = this;
    const isGood = held?.column === column && held.round === readingRound();
    if (isGood && held.start <= blockStart && ends[block] <= held.end) return held;
    const isExpected = block >= this.firstExpected && block <= this.lastExpected;
    const end = ends[isExpected ? this.lastExpected : block];
    const reader = readBytes(this.file, column.start + blockStart, end - blockStart);
    this.held = { column, start: blockStart, end, reader, round: readingRound() };
    return this.held;
  }

  private readBlockEnds(column: Column): Float64Array {
    const { dataSize, blocksSize } = this.head.columns;
    column.blockEnds = readIndex(
      this.file,
      column.start + dataSize[column.place],
      blocksSize[column.place],
      (reader) => readPart(reader, BLOCKS).end,
      ({ length }) => length,
    );
    return column.blockEnds;
  }
}

function readHead(reader: ByteReader): Head {
  const entries = readPart(reader, ENTRIES);
  const columns = readPart(reader, COLUMNS);
  const blockRows = new Int32Array(entries.block[entries.length - 1] + 1);
  for (let entry = 0; entry < entries.length; entry++) blockRows[entries.block[entry]] += entries.rowCount[entry];
  return { entries, columns, blockRows };
}

function sizeOfHead({ entries, columns }: Head): number {
  return entries.length * (ENTRIES.length + 1) + columns.length * COLUMNS.length;
}
