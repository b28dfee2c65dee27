import type { Precision } from '../../../core/time/precision.js';
import { stretchTicks, type TimeRange } from './stretch.js';

/** Where sealed bytes lie in a file. */
export interface Place {
  readonly offset: number;
  readonly size: number;
}

/** The rows of one stretch that one flush or merge wrote, of any number of tables. The manifest lists it. */
export interface Segment {
  readonly file: string;
  readonly directory: Place;
  readonly stretch: number;
  /** The offsets of its oldest and its newest row. */
  readonly from: number;
  readonly to: number;
  readonly rowCount: number;
  /** What it takes of its file. */
  readonly bytes: number;
  /** It has no row that a statement up to this one deleted. */
  readonly sequence: number;
}

/** A file of rows that is open. Any thread of the process can read it. */
export interface OpenFile {
  readonly name: string;
  readonly descriptor: number;
  /** Tells it from every other file that the process has opened, in caches. */
  readonly serial: number;
}

export interface OpenSegment extends Segment {
  readonly open: OpenFile;
  /** As the manifest has it. */
  readonly listed: Segment;
}

/** The first bytes of a file of rows. */
export const ROW_FILE_MAGIC = Buffer.from('TGR\x02', 'latin1');

export function spanOf({ stretch, from, to }: Segment, precision: Precision): Required<TimeRange> {
  const start = BigInt(stretch) * stretchTicks(precision);
  return { from: start + BigInt(from), to: start + BigInt(to) };
}

export function overlap(a: TimeRange, b: TimeRange): boolean {
  const endsBefore = (x: TimeRange, y: TimeRange): boolean =>
    x.to !== undefined && y.from !== undefined && x.to < y.from;
  return !endsBefore(a, b) && !endsBefore(b, a);
}
