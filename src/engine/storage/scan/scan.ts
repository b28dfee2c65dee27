import { firstAtLeast } from '../../../core/search.js';
import { NOWHERE } from '../buffer/arena.js';
import { SeriesReader } from '../buffer/series.js';
import { offsetsIn, type Stretch, stretchNumbered, stretchTicks } from '../files/stretch.js';
import { type Calendar, cursorsOf } from './buffer-cursor.js';
import { deletesAll, type Ranges, rangesOfSubtable, rangesWithin } from './deletions.js';
import { type Cursor, type Extent, type Piece, pieceOf } from './extent.js';
import { type Layer, overlaid } from './overlay.js';
import { SegmentCursor } from './segment-cursor.js';
import type { Source } from './source.js';

/** All that has rows in one stretch, oldest first, and the offsets that are wanted there. */
interface StretchCursors {
  readonly stretch: Stretch;
  readonly from: number;
  readonly to: number;
  readonly cursors: readonly Cursor[];
}

const NO_RANGES: readonly Ranges[] = [];

/**
 * The one way to a table's rows. It goes through the subtables in order and through each one's time in either
 * direction, and gives pieces that do not overlap, with newer rows laid over older ones and deleted ones left out.
 * Where nothing overlaps, a piece is an entry of a file as it lies there, and none of its values has been read.
 */
export class Scan implements Calendar {
  readonly ticks: number;
  /** The versions of rows that newer ones replaced, so far. */
  overwrittenCount = 0;
  private readonly stretches = new Map<number, Stretch>();
  private readonly segments: SegmentCursor[] = [];
  private readonly buffers: readonly SeriesReader[];
  private readonly stored: readonly StretchCursors[];

  private place = -1;
  private hasRows = true;
  private deleted = NO_RANGES;
  private ofSubtable: readonly StretchCursors[] = [];
  private stretchesDone = 0;
  /** In the present stretch: the cursors that have more, the extent that each is at, and the offsets that are left. */
  private readonly open: Cursor[] = [];
  private readonly extents: Extent[] = [];
  private openCount = 0;
  private from = 0;
  private to = 0;

  constructor(
    readonly source: Source,
    private readonly direction: 1 | -1 = 1,
  ) {
    const { table } = source;
    this.ticks = Number(stretchTicks(table.precision));
    this.buffers = source.buffers.map((rows) => new SeriesReader(rows, table.timeId));
    const found = new Map<number, StretchCursors>();
    for (const segment of source.segments) {
      const others = found.get(segment.stretch) ?? this.noCursors(this.stretchNumbered(segment.stretch));
      if (segment.from > others.to || segment.to < others.from) continue;
      const cursor = new SegmentCursor(segment, table);
      this.segments.push(cursor);
      found.set(segment.stretch, { ...others, cursors: [...others.cursors, cursor] });
    }
    this.stored = this.inOrder(found);
  }

  next(): Piece | undefined {
    for (;;) {
      if (this.openCount > 0) {
        const piece = this.nextInStretch();
        if (piece === undefined) continue;
        this.hasRows = true;
        return piece;
      }
      if (this.stretchesDone < this.ofSubtable.length) this.enterStretch(this.ofSubtable[this.stretchesDone++]);
      else if (!this.enterSubtable()) return undefined;
    }
  }

  /** The next piece is of another subtable than the last. */
  skipSubtable(): void {
    this.openCount = 0;
    this.stretchesDone = this.ofSubtable.length;
  }

  stretchNumbered(number: number): Stretch {
    let stretch = this.stretches.get(number);
    if (stretch === undefined) {
      stretch = stretchNumbered(number, this.source.table.precision);
      this.stretches.set(number, stretch);
    }
    return stretch;
  }

  private enterSubtable(): boolean {
    const { subtableIds, deletions } = this.source;
    this.place = this.hasRows ? this.place + 1 : this.firstWithRows(this.place + 1);
    if (this.place >= subtableIds.length) return false;
    this.hasRows = false;
    this.deleted = deletions.length > 0 ? rangesOfSubtable(deletions, subtableIds[this.place]) : NO_RANGES;
    this.ofSubtable = this.buffers.length > 0 ? this.withBuffered() : this.stored;
    this.stretchesDone = 0;
    return true;
  }

  /** Where one subtable has no rows, thousands may have none. */
  private firstWithRows(least: number): number {
    const { subtableIds, buffers } = this.source;
    if (least >= subtableIds.length) return least;
    let id = Infinity;
    for (const cursor of this.segments) id = Math.min(id, cursor.nextSubtable(subtableIds[least]));
    const firstStored = firstAtLeast(subtableIds, id, least);
    for (let place = least; buffers.length > 0 && place < firstStored; place++) {
      if (buffers.some(({ lastRuns }) => lastRuns[place] !== NOWHERE)) return place;
    }
    return firstStored;
  }

  private withBuffered(): readonly StretchCursors[] {
    const { from, table } = this.source;
    let found: Map<number, StretchCursors> | undefined;
    for (const reader of this.buffers) {
      const series = reader.seriesOf(this.place, from === undefined ? -Infinity : Number(from));
      if (series === undefined) continue;
      found ??= new Map(this.stored.map((stored) => [stored.stretch.number, stored]));
      for (const cursor of cursorsOf(reader, series, table.timeId, this)) {
        const { stretch, from, to, cursors } = found.get(cursor.stretch.number) ?? this.noCursors(cursor.stretch);
        found.set(stretch.number, { stretch, from, to, cursors: [...cursors, cursor] });
      }
    }
    return found ? this.inOrder(found) : this.stored;
  }

  private noCursors(stretch: Stretch): StretchCursors {
    const { from, to } = offsetsIn(stretch, this.source);
    return { stretch, from, to, cursors: [] };
  }

  private inOrder(found: ReadonlyMap<number, StretchCursors>): StretchCursors[] {
    return [...found.values()].sort((a, b) => this.direction * (a.stretch.number - b.stretch.number));
  }

  private enterStretch({ from, to, cursors }: StretchCursors): void {
    this.from = from;
    this.to = to;
    const subtableId = this.source.subtableIds[this.place];
    for (let i = 0; i < cursors.length; i++)
      this.keep(cursors[i], cursors[i].seek(subtableId, from, to, this.direction));
  }

  private keep(cursor: Cursor, extent: Extent | undefined): void {
    if (extent === undefined) return;
    this.open[this.openCount] = cursor;
    this.extents[this.openCount++] = extent;
  }

  /** Takes the time up to where the first of the present extents ends, so that a piece is never large. */
  private nextInStretch(): Piece | undefined {
    const { open, extents, openCount, place } = this;
    const { stretch } = this.ofSubtable[this.stretchesDone - 1];
    const isForward = this.direction === 1;
    let { from, to } = this;
    for (let i = 0; i < openCount; i++) {
      if (isForward) to = Math.min(to, extents[i].to);
      else from = Math.max(from, extents[i].from);
    }
    if (isForward) this.from = to + 1;
    else this.to = from - 1;

    let first: Piece | undefined;
    let all: Piece[] | undefined;
    this.openCount = 0;
    for (let i = 0; i < openCount; i++) {
      const extent = extents[i];
      const piece = extent.from <= to && extent.to >= from ? pieceOf(place, stretch, extent, from, to) : undefined;
      if (piece && first) all = [...(all ?? [first]), piece];
      first ??= piece;
      const isSpent = isForward ? extent.to <= to : extent.from >= from;
      if (this.from <= this.to) this.keep(open[i], isSpent ? open[i].next() : extent);
    }
    if (first === undefined || (all === undefined && this.deleted.length === 0 && !first.extent.isRaw)) return first;
    return this.resolved(all ?? [first]);
  }

  private resolved(pieces: readonly Piece[]): Piece | undefined {
    const { place, stretch } = pieces[0];
    const layers: Layer[] = [];
    for (const piece of pieces) {
      const { extent, from, to } = piece;
      const deleted =
        this.deleted.length > 0 ? rangesWithin(this.deleted, extent.sequence, stretch, from, to) : NO_RANGES;
      if (!deletesAll(deleted, stretch, from, to)) layers.push({ piece, deleted });
    }
    if (layers.length === 0) return undefined;
    const [{ piece, deleted }] = layers;
    if (layers.length === 1 && deleted.length === 0 && !piece.extent.isRaw) return piece;
    const { extent, overwrittenCount } = overlaid(layers, this.source.table);
    this.overwrittenCount += overwrittenCount;
    return extent && pieceOf(place, stretch, extent, -Infinity, Infinity);
  }
}
