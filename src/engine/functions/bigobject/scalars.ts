import { SqlError } from '../../../core/errors.js';
import { BIGINT, DOUBLE, INT, varchar } from '../../../core/types.js';
import type { Constant } from '../../../sql/plan/expr.js';
import { join, literal, sql, text } from '../../duckdb/sql.js';
import { fixed, INTEGER, NUMBER, numberWithin, oneOf, optional, parameter, TEXT } from '../parameters.js';
import { ANY_BYTES, rowFunction } from '../row-function.js';
import { asDouble } from '../rows/numbers.js';
import { strict } from '../scalar-row.js';

const DEFAULT_SPANS = 3;
const MAX_SPANS = 500;
/** Enough that 0.1 + 0.2 is spelled 0.3. */
const BOUND_DIGITS = 15;
const BITS_PER_CHARACTER = 5;
const MAX_GEOHASH_LENGTH = 12;

/** The bits of a geohash halve the longitudes and the latitudes by turns. */
const GEOHASH = rowFunction(
  sql`geohash`,
  [DOUBLE, DOUBLE, INT],
  BIGINT,
  (longitude: number, latitude: number, length: number) => {
    if (!(Math.abs(longitude) <= 180 && Math.abs(latitude) <= 90)) return null;
    const axes = [
      { value: longitude, middle: 0, reach: 180 },
      { value: latitude, middle: 0, reach: 90 },
    ];
    let bits = '0b';
    for (let bit = 0; bit < length * BITS_PER_CHARACTER; bit++) {
      const axis = axes[bit % 2];
      const isUpper = axis.value >= axis.middle;
      axis.reach /= 2;
      axis.middle += isUpper ? axis.reach : -axis.reach;
      bits += Number(isUpper);
    }
    return BigInt(bits);
  },
);

const COMMON_BYTES = rowFunction(
  sql`common_bytes`,
  [ANY_BYTES, ANY_BYTES],
  BIGINT,
  (first: Uint8Array, second: Uint8Array) => {
    const unmatched = new Int32Array(256);
    for (const byte of first) unmatched[byte]++;
    return second.reduce((count, byte) => count + Number(unmatched[byte]-- > 0), 0);
  },
);

export const BIGOBJECT_HOST_FUNCTIONS = [GEOHASH, COMMON_BYTES];

/** The ends of CUT's intervals, and the intervals as they are spelled, of which there is one more. */
function intervalsOf([point, width, spans]: readonly (Constant | undefined)[]): { bounds: number[]; labels: string[] } {
  const count = spans ? numberWithin(spans, 'span_num', 0, MAX_SPANS) : DEFAULT_SPANS;
  const bounds = Array.from({ length: 2 * count + 1 }, (_, index) => {
    const bound = Number(point?.value) + (index - count) * Number(width?.value);
    return Number.isInteger(bound) ? bound : Number(bound.toPrecision(BOUND_DIGITS));
  });
  if (!(Number(width?.value) > 0) || !bounds.every(Number.isFinite)) {
    throw new SqlError('argumentRange', 'the interval of CUT must be above 0, and its bounds finite');
  }
  return { bounds, labels: ['-', ...bounds].map((lower, index) => `(${lower},${bounds[index] ?? '-'}]`) };
}

export const BIGOBJECT_FUNCTIONS = {
  cut: strict({
    summary:
      "The interval that holds the value, such as '(1,3]'. `span_num` of them, 3 by default, lie on each side of `cut_point`.",
    isExtension: true,
    takes: [
      parameter('value', NUMBER),
      fixed('cut_point', NUMBER),
      fixed('interval', NUMBER),
      optional(fixed('span_num', INTEGER)),
    ],
    returns([, ...layout]) {
      const { labels } = intervalsOf(layout as Constant[]);
      return varchar(Math.max(...labels.map(({ length }) => length)));
    },
    sql([value, ...layout]) {
      const { bounds, labels } = intervalsOf(layout.map(({ constant }) => constant));
      const branches = bounds.map(
        (bound, index) => sql`WHEN ${asDouble(value)} <= ${literal(bound, DOUBLE)} THEN ${text(labels[index])}`,
      );
      return sql`CASE ${join(branches, sql` `)} WHEN ${value.sql} IS NOT NULL THEN ${text(labels[bounds.length])} END`;
    },
  }),
  geohash: strict({
    summary: 'The bits of the geohash of `max_len` characters, 12 by default, as a number. NULL off the globe.',
    isExtension: true,
    takes: [parameter('longitude', NUMBER), parameter('latitude', NUMBER), optional(fixed('max_len', INTEGER))],
    returns: ([, , length]) => {
      if (length) numberWithin(length, 'max_len', 1, MAX_GEOHASH_LENGTH);
      return BIGINT;
    },
    sql: ([longitude, latitude, length]) =>
      GEOHASH.call(longitude.sql, latitude.sql, length?.sql ?? sql`${MAX_GEOHASH_LENGTH}`),
  }),
  strinter: strict({
    summary:
      "How many bytes two texts share, in any order. 'norm1' divides that by the second's length, and 'norm2' by both lengths.",
    isExtension: true,
    takes: [parameter('text', TEXT), parameter('other', TEXT), optional(fixed('method', TEXT))],
    returns: ([, , method]) =>
      !method || oneOf(method, 'method', ['count', 'norm1', 'norm2']) === 'count' ? BIGINT : DOUBLE,
    sql([first, second, method], { type }) {
      const count = COMMON_BYTES.call(sql`encode(${first.sql})`, sql`encode(${second.sql})`);
      if (type.name === 'BIGINT') return count;
      const isByBoth = String(method.constant?.value).toLowerCase() === 'norm2';
      return sql`${count} / nullif(strlen(${second.sql}) * ${isByBoth ? sql`strlen(${first.sql})` : 1}, 0)`;
    },
  }),
};
