import { now } from '../../core/time/precision.js';
import { badPoint } from '../collectors/series.js';

/** Both of OpenTSDB's forms have one field, under this name. */
export const VALUE_COLUMN = '_value';

/** A value and its tags hold 80 KB. This leaves room for names and escapes. */
export const MAX_POINT_BYTES = 256 * 1024;

/** In nanoseconds. The number of digits tells the unit. */
export function timestampOf(digits: string): bigint {
  if (digits === '0') return now('ns');
  const [, seconds, fraction = ''] = /^(\d{10})(?:\.(\d+))?$/.exec(digits) ?? [];
  if (seconds !== undefined) return BigInt(seconds + fraction.slice(0, 9).padEnd(9, '0'));
  if (/^\d{13}$/.test(digits)) return BigInt(digits) * 1_000_000n;
  throw badPoint('a timestamp has 10 digits for seconds or 13 for milliseconds, or is 0 for now');
}
