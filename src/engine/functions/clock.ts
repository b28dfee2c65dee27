import type { Precision } from '../../core/time/precision.js';
import type { Zone } from '../../core/time/zone.js';
import { type Sql, sql } from '../duckdb/sql.js';

/** What it takes to turn ticks into a date and a time of day. */
export interface Clock {
  readonly precision: Precision;
  readonly zone: Zone;
}

/** Every clock that a statement has used: three at most for each zone that exists. */
const clocks: Clock[] = [];

/** Names a clock to a host function, whose arguments can only be values. */
export function clockId({ precision, zone }: Clock): Sql {
  const known = clocks.findIndex((clock) => clock.precision === precision && clock.zone === zone);
  return sql`${known >= 0 ? known : clocks.push({ precision, zone }) - 1}`;
}

export function clockOf(id: number): Clock {
  return clocks[id];
}
