import { exactWkt } from '../client/exact-text.js';
import type { ResultSet } from '../core/backend.js';
import { type Batch, type Value, valueAt } from '../core/batch.js';
import { shortestFloat } from '../core/float.js';
import { decodeWkb } from '../core/geometry/wkb.js';
import { MAX_TIMESTAMP_BYTES, TimestampFormatter, type TimestampStyle } from '../core/time/format.js';
import type { Precision } from '../core/time/precision.js';
import type { Zone } from '../core/time/zone.js';
import { type DataType, isBinary } from '../core/types.js';

export interface TimeFormat {
  readonly zone: Zone;
  readonly style: TimestampStyle;
}

export type TextRow = readonly (string | null)[];

/** Returns what spells each value of a result's batches with every digit, as INSERT would read it in a string. */
export function spellerOf({ columns, precision }: ResultSet, time: TimeFormat): (batch: Batch) => TextRow[] {
  const spellers = columns.map(({ type }) => valueSpeller(type, precision, time));
  return (batch) =>
    Array.from({ length: batch.rowCount }, (_, row) =>
      spellers.map((spell, column) => {
        const value = valueAt(batch.columns[column], columns[column].type, row);
        return value === null ? null : spell(value);
      }),
    );
}

function valueSpeller(type: DataType, precision: Precision, { zone, style }: TimeFormat): (value: Value) => string {
  if (type.name === 'FLOAT') return (value) => String(shortestFloat(value as number));
  if (type.name === 'GEOMETRY') return (value) => exactWkt(decodeWkb(value as Buffer));
  if (isBinary(type)) return (value) => `\\x${(value as Buffer).toString('hex')}`;
  if (type.name !== 'TIMESTAMP') return String;

  const formatter = new TimestampFormatter(precision, zone, style);
  const bytes = Buffer.alloc(MAX_TIMESTAMP_BYTES);
  return (value) => {
    const ticks = value as bigint;
    const end = formatter.write(bytes, 0, Number(ticks >> 32n), Number(BigInt.asUintN(32, ticks)));
    return bytes.toString('latin1', 0, end);
  };
}
