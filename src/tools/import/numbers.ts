import { narrowed } from './full-width.js';

export const DECIMAL_MARKS = ['point', 'comma'] as const;
export type DecimalMark = (typeof DECIMAL_MARKS)[number];

const PLAIN_INTEGER = /^-?\d+$/;
/** What spreadsheets and statistics packages write for a missing number. */
const NO_VALUE = /^(?:|-+|–|—|n\/?a|#n\/a|nan|null|none|nil|\\N)$/i;
/** What they write where a computation failed: an infinity, or an error such as #DIV/0! in any language. */
const FAILED_COMPUTATION = /^(?:[-+\u2212]?(?:inf|infinity|∞|1\.#[a-z]+\d*)|#[\p{L}\d/_¡¿]+[!?]|Err:\d{3})$/iu;

function patternOf(mark: string, separator: string): RegExp {
  const grouped = `[1-9]\\d{0,2}([${separator}'’ \u00a0\u202f])(?:\\d{2,3}\\3)*\\d{3}`;
  return new RegExp(`^([-+\u2212]?)(${grouped}|\\d*)(?:[${mark}](\\d*))?(e[-+]?\\d+)?$`, 'i');
}

const PATTERNS: Readonly<Record<DecimalMark, RegExp>> = { point: patternOf('.', ','), comma: patternOf(',', '.') };

export const meansNoValue = (text: string): boolean => NO_VALUE.test(text);
export const isFailedComputation = (text: string): boolean => FAILED_COMPUTATION.test(text);

/** The number as SQL writes it, or undefined if the text is none under that mark. */
export function plainNumberOf(text: string, mark: DecimalMark): string | undefined {
  if (PLAIN_INTEGER.test(text)) return text;
  const [, sign, whole, , fraction = '', exponent = ''] = PATTERNS[mark].exec(narrowed(text)) ?? [];
  if (whole === undefined || whole + fraction === '') return undefined;
  const digits = (whole.replace(/\D/g, '') || '0') + (fraction === '' ? '' : `.${fraction}`);
  return (sign === '' || sign === '+' ? '' : '-') + digits + exponent;
}

const BOOLS: ReadonlyMap<string, boolean> = new Map([
  ...['true', 'yes', 'wahr', 'vrai'].map((word) => [word, true] as const),
  ...['false', 'no', 'falsch', 'faux'].map((word) => [word, false] as const),
]);

export const boolOfWord = (text: string): boolean | undefined => BOOLS.get(text.toLowerCase());
