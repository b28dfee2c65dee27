import type { Segment } from '../files/segment.js';

/** Bounds how long a merge takes, and the room that it needs on the disk. */
export const MAX_MERGED_BYTES = 128 * 1024 * 1024;
/** A scan looks into every segment of a stretch, so more than this are merged even during a bulk load. */
const MAX_SEGMENTS_UNDER_LOAD = 16;

/** How eagerly to merge: during a bulk load, as usual, or because a user asked. */
export type Eagerness = 'busy' | 'calm' | 'thorough';

/** A merge must make a segment this many times its largest input, so that a row is rewritten only a few times. */
const MIN_GROWTH: Readonly<Record<Eagerness, number>> = { busy: 4, calm: 1.5, thorough: 1 };

export interface Candidates<Kind extends Segment> {
  /** From the oldest. */
  readonly segments: readonly Kind[];
  readonly eagerness: Eagerness;
  /** It is worth rewriting even alone. */
  isWasteful(segment: Kind): boolean;
  /** It cannot be read, so no merge may take it, or reach across it. */
  isStuck(segment: Kind): boolean;
}

/** The merges to do next, into one file: each is a list of segments of one stretch that are neighbours in age. */
export function chooseMerges<Kind extends Segment>(candidates: Candidates<Kind>): Kind[][] {
  const byStretch = new Map<number, Kind[]>();
  for (const segment of candidates.segments) {
    const others = byStretch.get(segment.stretch);
    if (others) others.push(segment);
    else byStretch.set(segment.stretch, [segment]);
  }
  const merges: Kind[][] = [];
  let total = 0;
  for (const segments of byStretch.values()) {
    const merge = mergeIn(segments, candidates);
    const bytes = bytesOf(merge);
    // Stretches share a file only while it is small, so that KEEP removes most files whole.
    if (merge.length === 0 || (merges.length > 0 && total + bytes > MAX_MERGED_BYTES / 8)) continue;
    merges.push(merge);
    total += bytes;
  }
  return merges;
}

export const bytesOf = (segments: readonly Segment[]): number => segments.reduce((sum, { bytes }) => sum + bytes, 0);

function mergeIn<Kind extends Segment>(segments: readonly Kind[], candidates: Candidates<Kind>): Kind[] {
  const { eagerness, isStuck, isWasteful } = candidates;
  const mayWait = eagerness === 'busy' && segments.length <= MAX_SEGMENTS_UNDER_LOAD;
  for (let first = 0; !mayWait && first < segments.length - 1; first++) {
    let [end, total, largest, best] = [first, 0, 0, first];
    for (; end < segments.length && !isStuck(segments[end]); end++) {
      total += segments[end].bytes;
      largest = Math.max(largest, segments[end].bytes);
      if (total > MAX_MERGED_BYTES) break;
      if (end > first && total >= MIN_GROWTH[eagerness] * largest) best = end + 1;
    }
    if (best > first) return segments.slice(first, best);
  }
  const wasteful = segments.find((segment) => isWasteful(segment) && !isStuck(segment));
  return wasteful ? [wasteful] : [];
}
