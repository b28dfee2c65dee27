import { writeAscii, writePadded } from '../digits.js';
import { FRACTION_DIGITS, type Precision, SECONDS_PER_DAY, TICKS_PER_SECOND } from './precision.js';
import type { Zone } from './zone.js';

/**
 * - `rfc3339`: 2018-10-03T14:38:05.000+08:00, or with Z
 * - `iso8601`: 2018-10-03T14:38:05.000+0800
 * - `wallClock`: 2018-10-03 14:38:05.000
 */
export type TimestampStyle = 'rfc3339' | 'iso8601' | 'wallClock';

/** The longest text, which has a nine-digit year. */
export const MAX_TIMESTAMP_BYTES = 41;

/** The calendar repeats after 400 years, which lets a JavaScript date stand in for one beyond its range. */
const DAYS_PER_CYCLE = 146_097;
const COLON = 0x3a;
const POINT = 0x2e;

/** Prints timestamps. Neighbouring rows mostly share their day and offset, so the text of both is kept. */
export class TimestampFormatter {
  readonly #zone: Zone;
  readonly #style: TimestampStyle;
  readonly #ticksPerSecond: number;
  readonly #fractionDigits: number;
  #day = Number.NaN;
  #dayText = '';
  #offset = Number.NaN;
  #offsetText = '';

  constructor(precision: Precision, zone: Zone, style: TimestampStyle) {
    this.#zone = zone;
    this.#style = style;
    this.#ticksPerSecond = Number(TICKS_PER_SECOND[precision]);
    this.#fractionDigits = FRACTION_DIGITS[precision];
  }

  /** Writes the timestamp `high * 2^32 + low`, and returns the next position. */
  write(bytes: Uint8Array, at: number, high: number, low: number): number {
    // Long division in three steps, each exact in a double, leaves `upper * 2^16 + lower` seconds and a fraction.
    const perSecond = this.#ticksPerSecond;
    const top = Math.floor(high / perSecond);
    const middleTicks = (high - top * perSecond) * 0x1_0000 + (low >>> 16);
    const middle = Math.floor(middleTicks / perSecond);
    const lowerTicks = (middleTicks - middle * perSecond) * 0x1_0000 + (low & 0xffff);
    const lower = Math.floor(lowerTicks / perSecond);
    const upper = top * 0x1_0000 + middle;

    // Offsets before standard time have seconds. The text cannot say them, and must still name the same instant.
    const offset = Math.trunc(this.#zone.offsetAt(upper * 0x1_0000 + lower) / 60);
    const upperDays = Math.floor(upper / SECONDS_PER_DAY);
    const seconds = (upper - upperDays * SECONDS_PER_DAY) * 0x1_0000 + lower + offset * 60;
    const lowerDays = Math.floor(seconds / SECONDS_PER_DAY);

    let next = writeAscii(bytes, at, this.#textOfDay(upperDays * 0x1_0000 + lowerDays));
    next = writeClock(bytes, next, seconds - lowerDays * SECONDS_PER_DAY);
    bytes[next] = POINT;
    next = writePadded(bytes, next + 1, lowerTicks - lower * perSecond, this.#fractionDigits);
    return writeAscii(bytes, next, this.#textOfOffset(offset));
  }

  #textOfDay(day: number): string {
    if (day !== this.#day) {
      this.#day = day;
      this.#dayText = dateText(day) + (this.#style === 'wallClock' ? ' ' : 'T');
    }
    return this.#dayText;
  }

  #textOfOffset(minutesEast: number): string {
    if (minutesEast !== this.#offset) {
      this.#offset = minutesEast;
      this.#offsetText = offsetText(minutesEast, this.#style);
    }
    return this.#offsetText;
  }
}

/** One timestamp as text. For many, keep a `TimestampFormatter`. */
export function formatTimestamp(ticks: bigint, precision: Precision, zone: Zone, style: TimestampStyle): string {
  const bytes = Buffer.allocUnsafe(MAX_TIMESTAMP_BYTES);
  const [high, low] = [Number(ticks >> 32n), Number(BigInt.asUintN(32, ticks))];
  return bytes.toString('latin1', 0, new TimestampFormatter(precision, zone, style).write(bytes, 0, high, low));
}

function writeClock(bytes: Uint8Array, at: number, secondOfDay: number): number {
  const minutes = (secondOfDay / 60) | 0;
  const hours = (minutes / 60) | 0;
  writePadded(bytes, at, hours, 2);
  bytes[at + 2] = COLON;
  writePadded(bytes, at + 3, minutes - hours * 60, 2);
  bytes[at + 5] = COLON;
  return writePadded(bytes, at + 6, secondOfDay - minutes * 60, 2);
}

function dateText(day: number): string {
  const cycles = Math.floor(day / DAYS_PER_CYCLE);
  const date = new Date((day - cycles * DAYS_PER_CYCLE) * SECONDS_PER_DAY * 1000);
  const year = date.getUTCFullYear() + cycles * 400;
  const sign = year < 0 ? '-' : '';
  return `${sign}${padded(Math.abs(year), 4)}-${padded(date.getUTCMonth() + 1, 2)}-${padded(date.getUTCDate(), 2)}`;
}

function offsetText(minutesEast: number, style: TimestampStyle): string {
  if (style === 'wallClock') return '';
  if (style === 'rfc3339' && minutesEast === 0) return 'Z';
  const minutes = Math.abs(minutesEast);
  const parts = [padded(Math.floor(minutes / 60), 2), padded(minutes % 60, 2)];
  return (minutesEast < 0 ? '-' : '+') + parts.join(style === 'rfc3339' ? ':' : '');
}

function padded(value: number, width: number): string {
  return String(value).padStart(width, '0');
}
