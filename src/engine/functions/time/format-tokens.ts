// The format strings of TO_CHAR and TO_TIMESTAMP.

/** A longer field comes before any that it starts with. */
const FIELDS = [
  ...['A.M.', 'P.M.', 'AM', 'PM', 'YYYY', 'YYY', 'YY', 'Y', 'MONTH', 'MON', 'MM', 'DAY', 'DDD', 'DD', 'DY', 'D'],
  ...['HH24', 'HH12', 'HH', 'MI', 'SS', 'MS', 'US', 'NS', 'TZH', 'TZ'],
] as const;

export type Field = (typeof FIELDS)[number];

export type FormatToken =
  | { readonly field: Field; readonly spelling: string }
  | { readonly field?: undefined; readonly character: string; readonly isQuoted: boolean };

export const MONTH_NAMES =
  'January February March April May June July August September October November December'.split(' ');
export const DAY_NAMES = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');

/** Every field is written in capitals or in small letters, and these also with one capital. */
const CAPITALIZED = ['Month', 'Mon', 'Day', 'Dy'];
const SPELLINGS = FIELDS.flatMap((field) => [
  field,
  field.toLowerCase(),
  ...CAPITALIZED.filter((name) => name.toUpperCase() === field),
]);
const FIELD = SPELLINGS.join('|').replaceAll('.', '\\.');
const TOKEN = new RegExp(`(?<spelling>${FIELD})|"(?<quoted>(?:\\\\.|[^"])*)"?|\\\\(?<escaped>.)|.`, 'gsu');

export function formatTokens(format: string): FormatToken[] {
  return [...format.matchAll(TOKEN)].flatMap((match): FormatToken[] => {
    const { spelling, quoted, escaped } = match.groups ?? {};
    if (spelling) return [{ field: spelling.toUpperCase() as Field, spelling }];
    if (quoted === undefined) return [{ character: escaped ?? match[0], isQuoted: false }];
    return [...quoted.replace(/\\(.)/gsu, '$1')].map((character) => ({ character, isQuoted: true }));
  });
}
