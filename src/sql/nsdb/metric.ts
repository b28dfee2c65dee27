import { SqlError } from '../../core/errors.js';
import { didYouMean } from '../../core/suggest.js';
import { convertPrecision, type Precision } from '../../core/time/precision.js';
import { type DataType, isNumeric } from '../../core/types.js';
import { quoteName } from '../names.js';

// The columns of a supertable that NSDb's API creates. They are part of the stored format.

export const TIME_COLUMN = '_ts';
/** The second key, by which records of one timestamp and one set of tags are all kept. */
export const RECORD_COLUMN = '_record';
export const VALUE_COLUMN = '_value';
/** A supertable needs a tag, so one whose records have none gets this. */
export const PLACEHOLDER_TAG = '_tag_null';

export interface StoredColumn {
  readonly name: string;
  readonly type: DataType;
  readonly isTag: boolean;
}

export interface Field {
  /** In NSDb's SQL, and in records. */
  readonly name: string;
  readonly role: 'timestamp' | 'value' | 'dimension' | 'tag';
  readonly column: string;
  readonly type: DataType;
}

/** A supertable, seen as one of NSDb's metrics. */
export interface Metric {
  readonly name: string;
  /** As TDengine's SQL names it. */
  readonly table: string;
  readonly precision: Precision;
  readonly timestamp: Field;
  /** Undefined for a supertable without a column of numbers. */
  readonly value: Field | undefined;
  /** The dimensions, then the tags. */
  readonly labels: readonly Field[];
}

/** In a supertable that has no column called `value` or `_value`, the first column of numbers is the value too. */
export function metricOf(
  database: string,
  name: string,
  stored: readonly StoredColumn[],
  precision: Precision,
): Metric {
  const [time, ...others] = stored.filter((column) => column.name !== RECORD_COLUMN && column.name !== PLACEHOLDER_TAG);
  const numbers = others.filter(({ type, isTag }) => isNumeric(type) && !isTag);
  const named = numbers.find((column) => column.name === VALUE_COLUMN || column.name === 'value');
  const value = named ?? numbers.at(0);
  const as = (fieldName: string, role: Field['role'], { name: column, type }: StoredColumn): Field => {
    return { name: fieldName, role, column, type };
  };
  return {
    name,
    table: `${quoteName(database)}.${quoteName(name)}`,
    precision,
    timestamp: as('timestamp', 'timestamp', time),
    value: value && as('value', 'value', value),
    labels: others.filter((one) => one !== named).map((one) => as(one.name, one.isTag ? 'tag' : 'dimension', one)),
  };
}

export function fieldsOf({ timestamp, value, labels }: Metric): Field[] {
  return value ? [timestamp, value, ...labels] : [timestamp, ...labels];
}

export function fieldNamed(metric: Metric, name: string): Field {
  const fields = fieldsOf(metric);
  const field = fields.find((candidate) => candidate.name === name);
  if (field !== undefined) return field;
  const names = fields.map((candidate) => candidate.name);
  throw new SqlError('unknownColumn', `field ${name} does not exist${didYouMean(name, names)}`);
}

/** Far from the ends of 64 bits, where TDengine's arithmetic on ranges overflows. */
const MAX_TICKS = 9_000_000_000_000_000_000n;

/** The first tick of a millisecond. */
export function ticksOf(ms: bigint, { precision }: Metric): bigint {
  const ticks = convertPrecision(ms, 'ms', precision);
  if (ticks > MAX_TICKS) return MAX_TICKS;
  return ticks < -MAX_TICKS ? -MAX_TICKS : ticks;
}
