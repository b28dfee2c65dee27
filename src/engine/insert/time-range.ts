import { SqlError } from '../../core/errors.js';
import { formatTimestamp } from '../../core/time/format.js';
import { convertPrecision, type Precision } from '../../core/time/precision.js';
import { Zone } from '../../core/time/zone.js';
import type { DatabaseDefinition } from '../catalog/definitions.js';

const MS_PER_MINUTE = 60_000;
/** TDengine's limits: a thousand years after 1970, or the last new year that 64 bits of nanoseconds reach. */
const LATEST: Readonly<Record<Precision, bigint>> = {
  ms: BigInt(Date.UTC(2970, 0)),
  us: BigInt(Date.UTC(2970, 0)) * 1000n,
  ns: BigInt(Date.UTC(2262, 0)) * 1_000_000n,
};

/** Refuses a row that is older than the database keeps, or too far ahead. `placeOf` names a row in the message. */
export function checkTimeRange(
  timestamps: BigInt64Array,
  database: DatabaseDefinition,
  placeOf: (row: number) => string,
): void {
  const { precision, keepMinutes } = database;
  const earliest = convertPrecision(BigInt(Date.now() - keepMinutes * MS_PER_MINUTE), 'ms', precision);
  const latest = LATEST[precision];
  for (let row = 0; row < timestamps.length; row++) {
    if (timestamps[row] < earliest || timestamps[row] > latest) {
      const spell = (ticks: bigint): string => formatTimestamp(ticks, precision, Zone.UTC, 'rfc3339');
      const given = `${placeOf(row)} has the timestamp ${timestamps[row]} ${precision}, ${spell(timestamps[row])}`;
      const allowed = `\`${database.name}\` takes rows from ${spell(earliest)} (its KEEP) to ${spell(latest)}`;
      throw new SqlError('timestampOutOfRange', `${given}, and ${allowed}`);
    }
  }
}
