import type { ByteReader, ByteWriter } from '../encoding/bytes.js';
import { readLists, writeList } from '../encoding/cells.js';

// The parts of a segment's index. Each is a small table of numbers, stored as its length and then field by field, in
// the order given here. All of this is part of the stored format.

/** One row for each page, in the order of table, subtable and time. */
export const DIRECTORY = [
  'tableId',
  'firstSubtable',
  'lastSubtable',
  /** Where the last subtable's rows end, since they may go on in the next page. */
  'lastTo',
  /** The offsets of the page's oldest and newest row. */
  'from',
  'to',
  'rowCount',
  /** Where the page starts, how long it is, and how much of its end is its head: `ENTRIES`, then `COLUMNS`. */
  'offset',
  'size',
  'headSize',
] as const;

/** One row for each run of one subtable's rows in one block. */
export const ENTRIES = [
  'subtableId',
  'from',
  'to',
  'rowCount',
  /** 1 if the times are evenly spaced, and so follow from the three fields above. */
  'isEven',
  /** Its block in each column, and its first row there. Only short entries share a block. */
  'block',
  'firstRow',
] as const;

/** One row for each column that the page has, by id. From `start` lie its blocks, its `BLOCKS` and its `STATISTICS`. */
export const COLUMNS = ['columnId', 'start', 'dataSize', 'blocksSize', 'statisticsSize'] as const;

/** One row for each block of a column. An empty block was left out by all its rows or, of times, has only even ones. */
export const BLOCKS = ['end'] as const;

/** One row for each block of a column, of the values that are not NULL. All but the count may be unknown. */
export const STATISTICS = ['count', 'min', 'max', 'sum', 'first', 'last'] as const;

type Fields = readonly string[];
export type Part<Names extends Fields> = Readonly<Record<Names[number], Float64Array>> & { readonly length: number };
export type PartRow<Names extends Fields> = Readonly<Record<Names[number], number>>;

export type Directory = Part<typeof DIRECTORY>;
export type Entries = Part<typeof ENTRIES>;
export type Statistics = Part<typeof STATISTICS>;

export function writePart<Names extends Fields>(
  writer: ByteWriter,
  names: Names,
  rows: readonly PartRow<Names>[],
): void {
  writer.varint(rows.length);
  for (const name of names as readonly Names[number][]) {
    writeList(
      writer,
      rows.map((row) => row[name]),
    );
  }
}

export function readPart<Names extends Fields>(reader: ByteReader, names: Names): Part<Names> {
  const length = reader.varint();
  const part: Record<string, Float64Array | number> = { length };
  readLists(reader, names.length, length).forEach((list, field) => {
    part[names[field]] = list;
  });
  return part as Part<Names>;
}
