import { TICKS_PER_SECOND } from '../../../core/time/precision.js';
import { INT, TIMESTAMP } from '../../../core/types.js';
import { type Sql, sql, text } from '../../duckdb/sql.js';
import { type Clock, clockId, clockOf } from '../clock.js';
import { toLocal } from '../local-time.js';
import { ANY_TEXT, rememberingLast, rowFunction } from '../row-function.js';
import { formatReader } from './format-reader.js';
import { type FormatToken, formatTokens } from './format-tokens.js';
import { formatWriter } from './format-writer.js';

const writerFor = rememberingLast(formatWriter);
const readerFor = rememberingLast(formatReader);

const FORMAT_TIME = rowFunction(
  sql`format_time`,
  [TIMESTAMP, ANY_TEXT, INT],
  ANY_TEXT,
  (ticks: bigint, format: string, clock: number) => writerFor(format)(ticks, clockOf(clock)),
);
const READ_TIME = rowFunction(
  sql`read_time`,
  [ANY_TEXT, ANY_TEXT, INT],
  TIMESTAMP,
  (value: string, format: string, clock: number) => readerFor(format)(value, clockOf(clock)),
);

export const FORMAT_HOST_FUNCTIONS = [FORMAT_TIME, READ_TIME];

/** The spellings that DuckDB's `strftime` writes alike. */
const STRFTIME_FIELDS: Readonly<Record<string, string>> = {
  ...{ YYYY: '%Y', YY: '%y', MM: '%m', DD: '%d', DDD: '%j', HH24: '%H', HH12: '%I', HH: '%I' },
  ...{ MI: '%M', SS: '%S', MS: '%g', US: '%f' },
};
const STRFTIME_NAMES: Readonly<Record<string, string>> = { Mon: '%b', Dy: '%a', AM: '%p', PM: '%p' };
/** From 1973, since when all offsets are whole minutes, to the last year that nanoseconds reach. */
const STRFTIME_SECONDS = { min: 94_694_400n, max: 9_000_000_000n };

export function formatTime(ticks: Sql, format: Sql, clock: Clock): Sql {
  return FORMAT_TIME.call(ticks, format, clockId(clock));
}

/** The same for a format that is known. DuckDB writes the common ones itself, many times faster. */
export function formatTimeAs(ticks: Sql, format: string, clock: Clock): Sql {
  const general = formatTime(ticks, text(format), clock);
  const pieces = formatTokens(format).map(strftimePiece);
  if (pieces.length === 0 || pieces.includes(undefined)) return general;

  const perSecond = TICKS_PER_SECOND[clock.precision];
  const local = toLocal(ticks, clock);
  const microseconds =
    clock.precision === 'ms' ? sql`${local} * 1000` : sql`${local} // ${perSecond / TICKS_PER_SECOND.us}`;
  const isInRange = sql`${ticks} BETWEEN ${STRFTIME_SECONDS.min * perSecond} AND ${STRFTIME_SECONDS.max * perSecond}`;
  return sql`if(${isInRange}, strftime(make_timestamp(${microseconds}), ${text(pieces.join(''))}), ${general})`;
}

function strftimePiece(token: FormatToken): string | undefined {
  if (token.field === undefined) return token.character.replace('%', '%%');
  return STRFTIME_FIELDS[token.field] ?? STRFTIME_NAMES[token.spelling];
}

export function readTime(value: Sql, format: Sql, clock: Clock): Sql {
  return READ_TIME.call(value, format, clockId(clock));
}
