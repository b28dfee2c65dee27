import { firstAtLeast } from '../../../core/search.js';
import type { TableDefinition } from '../../catalog/definitions.js';
import type { SubtableView } from '../../catalog/subtables.js';
import type { RowBuffer } from '../buffer/row-buffer.js';
import { directoryOf } from '../files/reading.js';
import { type OpenSegment, overlap, spanOf } from '../files/segment.js';
import { offsetsIn, stretchNumbered, type TimeRange } from '../files/stretch.js';
import type { Version } from '../manifest/version.js';
import type { Deletion } from '../scan/deletions.js';
import { reading, type Source, type TableKeys } from '../scan/source.js';
import type { Database } from './database.js';

/** One table as it was when this was made, whatever happens to it later. It must be released. */
export class TableView {
  readonly subtables: SubtableView;
  readonly keys: TableKeys;
  private readonly version: Version;
  private readonly buffers: readonly { readonly buffer: RowBuffer; readonly moment: number }[];
  private readonly deletions: readonly Deletion[];
  private readonly oldestKept: bigint;
  private isReleased = false;

  constructor({ contents, files }: Database, table: TableDefinition) {
    this.subtables = contents.catalog.subtablesOf(table.id);
    this.keys = contents.keysOf(table);
    this.version = files.current.hold();
    const buffers = contents.buffers.filter((buffer) => buffer.tables.has(table.id));
    for (const buffer of buffers) buffer.hold();
    this.buffers = buffers.map((buffer) => ({ buffer, moment: buffer.moment }));
    this.deletions = contents.deletionsOf(table.id);
    this.oldestKept = contents.oldestKept();
  }

  /** The ids must be ascending, and among `subtables`. Rows past KEEP are hidden at once, though they go later. */
  source(subtableIds: Uint32Array, wanted: TimeRange = {}): Source {
    if (this.isReleased) throw new Error(`The view of ${this.keys.name} is released`);
    const { keys: table, oldestKept, deletions } = this;
    const from = wanted.from !== undefined && wanted.from > oldestKept ? wanted.from : oldestKept;
    const range = { from, to: wanted.to };
    return {
      table,
      subtableIds,
      from,
      to: wanted.to,
      segments: this.version.segments.filter((segment) => overlap(spanOf(segment, table.precision), range)),
      buffers: this.buffers.flatMap(({ buffer, moment }) => {
        return this.bufferedShare(buffer, range) > 0 ? (buffer.rowsAt(moment, table.id, subtableIds) ?? []) : [];
      }),
      deletions,
    };
  }

  /** About how many rows a source of this view has, if those of each page lay evenly in time and among its subtables. */
  estimateRows(source: Source): number {
    const share = source.subtableIds.length / Math.max(1, this.subtables.ids.length);
    let rowCount = 0;
    for (const { buffer } of this.buffers) {
      rowCount += (buffer.tables.get(this.keys.id)?.rowCount ?? 0) * share * this.bufferedShare(buffer, source);
    }
    for (const segment of source.segments) rowCount += reading(this.keys, () => storedRows(segment, source));
    return rowCount;
  }

  release(): void {
    if (this.isReleased) return;
    this.isReleased = true;
    this.version.release();
    for (const { buffer } of this.buffers) buffer.release();
  }

  /** It is 0 only if the buffer has no row in the range. */
  private bufferedShare(buffer: RowBuffer, { from, to }: TimeRange): number {
    const span = buffer.tables.get(this.keys.id) as { from: number; to: number };
    return shareWithin(span.from, span.to, Number(from ?? -Infinity), Number(to ?? Infinity));
  }
}

function storedRows(segment: OpenSegment, source: Source): number {
  const { table, subtableIds } = source;
  const directory = directoryOf(segment);
  const { from, to } = offsetsIn(stretchNumbered(segment.stretch, table.precision), source);
  const first = firstAtLeast(directory.tableId, table.id);
  const end = firstAtLeast(directory.tableId, table.id + 1, first);
  let rowCount = 0;
  for (let page = first, place = 0; page < end; page++) {
    place = firstAtLeast(subtableIds, directory.firstSubtable[page], place);
    if (place === subtableIds.length) break;
    page = firstAtLeast(directory.lastSubtable, subtableIds[place], page, end);
    if (page === end) break;
    const [least, greatest] = [directory.firstSubtable[page], directory.lastSubtable[page]];
    const chosen = firstAtLeast(subtableIds, greatest + 1, place) - firstAtLeast(subtableIds, least, place);
    const inTime = shareWithin(directory.from[page], directory.to[page], from, to);
    rowCount += (directory.rowCount[page] * inTime * chosen) / (greatest - least + 1);
  }
  return rowCount;
}

function shareWithin(first: number, last: number, from: number, to: number): number {
  const length = Math.min(last, to) - Math.max(first, from);
  return length < 0 ? 0 : (length + 1) / (last - first + 1);
}
