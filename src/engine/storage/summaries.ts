import { LRUCache } from 'lru-cache';
import { type Precision, TICKS_PER_SECOND } from '../../core/time/precision.js';
import { MAX_ROUNDING } from './time-span.js';

export type Measure = 'count' | 'sum' | 'min' | 'max';

/** By subtable id. Where a subtable has no value, its count is 0 and the others are NaN. */
export type Measures = Readonly<Record<Measure, Float64Array>>;

/** What is known of one hour of a table. It is true for as long as `Summaries` gives it out. */
export interface HourSummary {
  /** By column id. The timestamp's count is that of the rows. */
  readonly columns: Map<number, Measures>;
  /** The time that queries have spent on rows which a summary would have spared them. */
  spentMs: number;
}

/** For all tables together: a thousand subtables of ten columns for six days. */
export const MAX_SUMMARY_BYTES = 48 * 1024 * 1024;
const EMPTY_SUMMARY_BYTES = 512;

const recentlyUsed = new LRUCache<HourSummary, () => void>({
  maxSize: MAX_SUMMARY_BYTES,
  dispose: (forget, _, reason) => reason === 'evict' && forget(),
});

/** A table's hourly summaries. They live in memory only, and any change to an hour's rows drops that hour's. */
export class Summaries {
  private readonly hours = new Map<number, HourSummary>();

  readonly ticksPerHour: bigint;

  constructor(precision: Precision) {
    this.ticksPerHour = 3600n * TICKS_PER_SECOND[precision];
  }

  /** Hours are counted from 1970. */
  of(hour: number): HourSummary {
    let summary = this.hours.get(hour);
    if (summary === undefined) {
      summary = { columns: new Map(), spentMs: 0 };
      this.hours.set(hour, summary);
      this.weigh(hour, summary);
    }
    recentlyUsed.get(summary);
    return summary;
  }

  /** To be called when a summary has grown. */
  weigh(hour: number, summary: HourSummary): void {
    if (this.hours.get(hour) !== summary) return;
    const arrays = [...summary.columns.values()].flatMap((measures) => Object.values(measures));
    const size = arrays.reduce((bytes, array) => bytes + array.byteLength, EMPTY_SUMMARY_BYTES);
    if (size > MAX_SUMMARY_BYTES) this.forget(hour);
    else recentlyUsed.set(summary, () => this.hours.delete(hour), { size });
  }

  /** The times are rough: see `RoughSpan`. */
  forgetTimes(times: Float64Array): void {
    if (this.hours.size === 0) return;
    const ticksPerHour = Number(this.ticksPerHour);
    let [from, to] = [Infinity, -Infinity];
    for (const time of times) {
      if (time >= from && time < to) continue;
      const slack = Number.isSafeInteger(time) ? 0 : 2 * MAX_ROUNDING;
      const hour = Math.floor((time - slack) / ticksPerHour);
      this.forget(hour);
      this.forget(Math.floor((time + slack) / ticksPerHour));
      [from, to] = [hour * ticksPerHour + 2 * slack, (hour + 1) * ticksPerHour - 2 * slack];
    }
  }

  forgetAll(): void {
    for (const hour of this.hours.keys()) this.forget(hour);
  }

  private forget(hour: number): void {
    const summary = this.hours.get(hour);
    if (summary === undefined) return;
    this.hours.delete(hour);
    recentlyUsed.delete(summary);
  }
}
