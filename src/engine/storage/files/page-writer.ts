import { type Cells, LEFT_OUT } from '../../cells/cells.js';
import { ByteWriter } from '../encoding/bytes.js';
import { writeCells } from '../encoding/cells.js';
import { BLOCKS, COLUMNS, type DIRECTORY, ENTRIES, type PartRow, STATISTICS, writePart } from './index-parts.js';
import type { Output } from './output.js';

/** A query of one subtable decodes the index of a whole page, and one of all subtables reads each page apart. */
const MAX_BLOCKS = 128;
const MAX_ENTRIES = 4096;
const MAX_BYTES = 4 * 1024 * 1024;

type BlockStatistics = PartRow<typeof STATISTICS>;
export type Entry = Omit<PartRow<typeof ENTRIES>, 'block' | 'firstRow'>;

const UNKNOWN = Number.NaN;
const NO_VALUES: BlockStatistics = {
  count: 0,
  min: UNKNOWN,
  max: UNKNOWN,
  sum: UNKNOWN,
  first: UNKNOWN,
  last: UNKNOWN,
};

interface ColumnDraft {
  readonly data: ByteWriter;
  readonly blocks: PartRow<typeof BLOCKS>[];
  readonly statistics: BlockStatistics[];
}

/** Collects the encoded blocks of one page. */
export class PageWriter {
  private readonly entries: PartRow<typeof ENTRIES>[] = [];
  private readonly columns: ColumnDraft[];
  private blockCount = 0;
  private bytes = 0;

  /** The first column is that of the times, as offsets. */
  constructor(
    private readonly tableId: number,
    private readonly columnIds: readonly number[],
  ) {
    this.columns = columnIds.map(() => ({ data: new ByteWriter(), blocks: [], statistics: [] }));
  }

  get isFull(): boolean {
    return this.blockCount >= MAX_BLOCKS || this.entries.length >= MAX_ENTRIES || this.bytes >= MAX_BYTES;
  }

  /** `columns` has the rows of the entries, one after another. */
  addBlock(entries: readonly Entry[], columns: readonly Cells[]): void {
    let firstRow = 0;
    for (const { subtableId, from, to, rowCount, isEven } of entries) {
      this.entries.push({ subtableId, from, to, rowCount, isEven, block: this.blockCount, firstRow });
      firstRow += rowCount;
    }
    this.blockCount++;
    columns.forEach((cells, place) => {
      const { data, blocks, statistics } = this.columns[place];
      const isEmpty = place === 0 ? entries.every((entry) => entry.isEven) : isAllLeftOut(cells);
      if (!isEmpty) {
        const start = data.length;
        writeCells(data, cells);
        this.bytes += data.seal(start);
      }
      blocks.push({ end: data.length });
      statistics.push(isEmpty || place === 0 ? NO_VALUES : statisticsOf(cells));
    });
  }

  /** Returns the page's row of the directory. */
  finish(output: Output): PartRow<typeof DIRECTORY> {
    const { writer } = output;
    const offset = output.size;
    const sealed = (write: () => void): number => {
      const start = writer.length;
      write();
      return writer.seal(start);
    };
    const columns: PartRow<typeof COLUMNS>[] = [];
    this.columns.forEach(({ data, blocks, statistics }, place) => {
      if (data.length === 0) return;
      const start = output.size - offset;
      writer.raw(data.written);
      const blocksSize = sealed(() => writePart(writer, BLOCKS, blocks));
      const statisticsSize = sealed(() => writePart(writer, STATISTICS, statistics));
      columns.push({ columnId: this.columnIds[place], start, dataSize: data.length, blocksSize, statisticsSize });
    });
    columns.sort((a, b) => a.columnId - b.columnId);
    const { entries, tableId } = this;
    const headSize = sealed(() => {
      writePart(writer, ENTRIES, entries);
      writePart(writer, COLUMNS, columns);
    });
    const last = entries[entries.length - 1];
    const size = output.size - offset;
    output.drain();
    return {
      tableId,
      firstSubtable: entries[0].subtableId,
      lastSubtable: last.subtableId,
      lastTo: last.to,
      from: entries.reduce((least, { from }) => Math.min(least, from), Infinity),
      to: entries.reduce((greatest, { to }) => Math.max(greatest, to), -Infinity),
      rowCount: entries.reduce((total, { rowCount }) => total + rowCount, 0),
      offset,
      size,
      headSize,
    };
  }
}

function isAllLeftOut({ rests }: Cells): boolean {
  return rests?.every((rest) => rest === LEFT_OUT) ?? false;
}

function statisticsOf({ numbers, rests, texts }: Cells): BlockStatistics {
  let count = 0;
  let min = Infinity;
  let max = -Infinity;
  let sum = 0;
  let first = UNKNOWN;
  let last = UNKNOWN;
  for (let row = 0; row < numbers.length; row++) {
    const number = numbers[row];
    if (Number.isNaN(number)) continue;
    if (count++ === 0) first = number;
    if (number < min) min = number;
    if (number > max) max = number;
    sum += number;
    last = number;
  }
  const hasRest = (row: number): boolean => rests !== undefined && rests[row] !== 0 && rests[row] !== LEFT_OUT;
  if (count > 0 && !texts && !rests?.some((_, row) => hasRest(row))) return { count, min, max, sum, first, last };
  for (let row = 0; rests && row < rests.length; row++) if (Number.isNaN(numbers[row]) && hasRest(row)) count++;
  return { ...NO_VALUES, count };
}
