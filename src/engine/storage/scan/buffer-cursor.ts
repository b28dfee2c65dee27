import type { Cells } from '../../cells/cells.js';
import type { Series, SeriesReader } from '../buffer/series.js';
import type { Stretch } from '../files/stretch.js';
import type { Cursor, Extent } from './extent.js';
import { type Load, MemoryExtent } from './memory-extent.js';

const MAX_EXTENT_ROWS = 4096;

/** Where the stretches of one precision begin. */
export interface Calendar {
  readonly ticks: number;
  stretchNumbered(number: number): Stretch;
}

/** The extents of one subtable's buffered rows in one stretch. */
export class BufferCursor implements Cursor {
  readonly extents: Extent[] = [];
  /** In the reverse of the order in which they are wanted. */
  private wanted: Extent[] = [];

  constructor(readonly stretch: Stretch) {}

  seek(_subtableId: number, from: number, to: number, direction: 1 | -1): Extent | undefined {
    this.wanted = this.extents.filter((extent) => extent.from <= to && extent.to >= from);
    if (direction === 1) this.wanted.reverse();
    return this.next();
  }

  next(): Extent | undefined {
    return this.wanted.pop();
  }
}

/** One for each stretch that the series has rows in. The series' times become offsets. */
export function cursorsOf(reader: SeriesReader, series: Series, timeId: number, calendar: Calendar): BufferCursor[] {
  const { times } = series;
  const offsets = times.numbers;
  const cursors: BufferCursor[] = [];
  for (let start = 0; start < offsets.length; ) {
    const stretch = stretchOfRow(times, start, calendar);
    let end = start;
    for (; end < offsets.length; end++) {
      const offset = offsetIn(stretch, times, end);
      // The rows of one timestamp stay together, since they may be versions of one row.
      if (offset >= calendar.ticks || (end - start >= MAX_EXTENT_ROWS && offset !== offsets[end - 1])) break;
      offsets[end] = offset;
    }
    const first = start;
    const load: Load = (columnId, from, to, target) => reader.load(series, columnId, first + from, first + to, target);
    if (cursors.at(-1)?.stretch !== stretch) cursors.push(new BufferCursor(stretch));
    cursors[cursors.length - 1].extents.push(
      new MemoryExtent(offsets.subarray(start, end), timeId, reader.rows.sequence, !series.isAscending, load),
    );
    start = end;
  }
  return cursors;
}

function offsetIn({ startNumber, startRest }: Stretch, { numbers, rests }: Cells, row: number): number {
  return numbers[row] - startNumber + ((rests ? rests[row] : 0) - startRest);
}

/** A rounded time may lie just across an edge. */
function stretchOfRow(times: Cells, row: number, calendar: Calendar): Stretch {
  const guess = calendar.stretchNumbered(Math.floor(times.numbers[row] / calendar.ticks));
  const error = Math.floor(offsetIn(guess, times, row) / calendar.ticks);
  return error === 0 ? guess : calendar.stretchNumbered(guess.number + error);
}
