import type { Part } from './packed.js';

type Order = (a: number, b: number) => number;

/**
 * The parts that, joined, have the rows in the order of subtable and time. The file's rows come as long stretches that
 * are in order already, so moving those takes a fraction of the time that DuckDB needs to sort the rows.
 */
export function partsInKeyOrder(subtableIds: Uint32Array, times: BigInt64Array | undefined): Part[] {
  const compare: Order = (a, b) => {
    const byId = subtableIds[a] - subtableIds[b];
    if (byId !== 0 || times === undefined) return byId;
    return times[a] < times[b] ? -1 : Number(times[a] > times[b]);
  };
  const stretches: Part[] = [];
  for (let start = 0, end = 1; start < subtableIds.length; start = end++) {
    while (subtableIds[end] === subtableIds[start] && compare(end - 1, end) < 0) end++;
    stretches.push({ start, end });
  }
  return merged(stretches, compare);
}

/** Stretches overlap in time where rows came late. */
function merged(stretches: Part[], compare: Order): Part[] {
  const parts: Part[] = [];
  const pending = stretches.sort((a, b) => compare(b.start, a.start));
  for (let first = pending.pop(); first; first = pending.pop()) {
    const next = pending.at(-1);
    if (next === undefined || compare(first.end - 1, next.start) <= 0) {
      parts.push(first);
      continue;
    }
    let cut = first.start + 1;
    while (compare(cut, next.start) < 0) cut++;
    parts.push({ start: first.start, end: cut });
    const place = pending.findLastIndex(({ start }) => compare(start, cut) >= 0) + 1;
    pending.splice(place, 0, { start: cut, end: first.end });
  }
  return parts;
}
