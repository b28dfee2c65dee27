/** A FLOAT times any of these is exact in a double: 24 bits and at most 28 more. */
const EXACT_SCALES = [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12];
/** Above this, a shorter form may end in zeros before the point. */
const MAX_EXACT_INTEGER = 2 ** 24;
const MAX_FLOAT_DIGITS = 9;

/** The number with the fewest digits that reads back as the same FLOAT: 10.3 for 10.300000190734863. */
export function shortestFloat(value: number): number {
  const magnitude = Math.abs(value);
  if (magnitude === 0 || !Number.isFinite(value)) return value;
  const shortest = byScaling(magnitude) ?? byPrinting(magnitude);
  return value < 0 ? -shortest : shortest;
}

/** Covers the magnitudes that sensors report, with no strings. */
function byScaling(magnitude: number): number | undefined {
  if (magnitude >= MAX_EXACT_INTEGER) return undefined;
  for (let decimals = 0; decimals < EXACT_SCALES.length; decimals++) {
    const scale = EXACT_SCALES[decimals];
    const candidate = roundHalfEven(magnitude * scale) / scale;
    if (Math.fround(candidate) === magnitude) return candidate;
  }
  return undefined;
}

function roundHalfEven(value: number): number {
  const rounded = Math.floor(value + 0.5);
  return rounded - value === 0.5 && rounded % 2 === 1 ? rounded - 1 : rounded;
}

function byPrinting(magnitude: number): number {
  for (let digits = 1; digits < MAX_FLOAT_DIGITS; digits++) {
    const [mantissa, exponent] = magnitude.toExponential(digits - 1).split('e');
    const nearest = Number(mantissa.replace('.', ''));
    // At a power of two the gap above is twice the gap below, so the next one up may fit when the nearest does not.
    for (const whole of [nearest, nearest + 1]) {
      const candidate = Number(`${whole}e${Number(exponent) - digits + 1}`);
      if (Math.fround(candidate) === magnitude && !isRoundedTwice(candidate, magnitude)) return candidate;
    }
  }
  return Number(magnitude.toPrecision(MAX_FLOAT_DIGITS));
}

/** A fraction such as 7.038531e-26 lands midway between two FLOATs as a double, so readers would disagree on it. */
function isRoundedTwice(candidate: number, float: number): boolean {
  const mirrored = 2 * candidate - float;
  return float < 1 && mirrored !== float && Math.fround(mirrored) === mirrored;
}
