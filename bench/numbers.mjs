export const range = (from, to) => Array.from({ length: to - from }, (_, i) => from + i);

/** A seeded generator of numbers in [0, 1). */
export function randomFrom(seed) {
  let state = seed >>> 0 || 1;
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
}

export const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
export const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];
