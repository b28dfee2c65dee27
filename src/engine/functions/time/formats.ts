import { INT, TIMESTAMP } from '../../../core/types.js';
import { type Sql, sql } from '../../duckdb/sql.js';
import { type Clock, clockId, clockOf } from '../clock.js';
import { ANY_TEXT, rememberingLast, rowFunction } from '../row-function.js';
import { formatReader } from './format-reader.js';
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
  (text: string, format: string, clock: number) => readerFor(format)(text, clockOf(clock)),
);

export const FORMAT_HOST_FUNCTIONS = [FORMAT_TIME, READ_TIME];

export function formatTime(ticks: Sql, format: Sql, clock: Clock): Sql {
  return FORMAT_TIME.call(ticks, format, clockId(clock));
}

export function readTime(text: Sql, format: Sql, clock: Clock): Sql {
  return READ_TIME.call(text, format, clockId(clock));
}
