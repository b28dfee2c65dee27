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
export const sumOfCells = (rows) => sum(rows.flat().filter((cell) => typeof cell === 'number'));
export const quantile = (numbers, share) => numbers.toSorted((a, b) => a - b)[Math.floor(share * numbers.length)];
export const median = (numbers) => quantile(numbers, 0.5);
export const geometricMean = (numbers) => Math.exp(sum(numbers.map(Math.log)) / numbers.length);
