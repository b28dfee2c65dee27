/** The first place from `start` that is not before what is sought, or `end`. All that are before it must come first. */
export function firstNotBefore(start: number, end: number, isBefore: (place: number) => boolean): number {
  let [low, high] = [start, end];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (isBefore(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** In ascending numbers, the first place that holds `least` or more. */
export function firstAtLeast(sorted: ArrayLike<number>, least: number, start = 0, end = sorted.length): number {
  let low = start;
  let high = end;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < least) low = middle + 1;
    else high = middle;
  }
  return low;
}
