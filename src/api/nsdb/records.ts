import type { Value } from '../../core/batch.js';
import { shortestFloat } from '../../core/float.js';
import { floorDivide, type Precision, TICKS_PER_SECOND } from '../../core/time/precision.js';
import { BIGINT, type DataType, DOUBLE, isFloating } from '../../core/types.js';
import type { Field, Metric } from '../../sql/nsdb/metric.js';
import type { Aggregate } from '../../sql/nsdb/plan.js';

/** A record, with each part already in JSON. A dimension or a tag is a member: `"name":value`. */
export interface RecordParts {
  timestamp: string;
  value: string;
  readonly dimensions: string[];
  readonly tags: string[];
}

export function emptyRecord(): RecordParts {
  return { timestamp: '0', value: '0', dimensions: [], tags: [] };
}

/** A record of these cells. It has no member for one that is NULL. */
export function recordOf(fields: readonly Field[], cells: readonly Value[], { precision }: Metric): RecordParts {
  const record = emptyRecord();
  fields.forEach(({ name, role, type }, index) => {
    const json = jsonOf(cells[index], type, precision);
    if (role === 'timestamp' || role === 'value') record[role] = json;
    else if (cells[index] !== null) record[role === 'tag' ? 'tags' : 'dimensions'].push(member(name, json));
  });
  return record;
}

export function member(name: string, json: string): string {
  return `${JSON.stringify(name)}:${json}`;
}

/** The records of a subscription have one more member, which NSDb leaves empty too. */
export function spellRecord({ timestamp, value, dimensions, tags }: RecordParts, isStreamed: boolean): string {
  const rest = isStreamed ? ',"uniqueValues":[]' : '';
  return `{"timestamp":${timestamp},"value":${value},"dimensions":{${dimensions}},"tags":{${tags}}${rest}}`;
}

export function millisecondOf(ticks: bigint, precision: Precision): bigint {
  return floorDivide(ticks * 1000n, TICKS_PER_SECOND[precision]);
}

/** NSDb tells a double from an integer by its point, so 15 as a double is `15.0`. */
function jsonOf(cell: Value, type: DataType, precision: Precision): string {
  if (cell === null) return 'null';
  if (type.name === 'TIMESTAMP') return String(millisecondOf(cell as bigint, precision));
  if (cell instanceof Uint8Array) return `"${Buffer.from(cell).toString('hex')}"`;
  if (typeof cell === 'string') return type.name === 'DECIMAL' || type.name === 'JSON' ? cell : JSON.stringify(cell);
  if (!isFloating(type)) return String(cell);
  const digits = JSON.stringify(type.name === 'FLOAT' ? shortestFloat(cell as number) : cell);
  return /^-?\d+$/.test(digits) ? `${digits}.0` : digits;
}

/** An aggregate of no records is 0. */
export function aggregateJson(total: Value, { aggregation, field }: Aggregate, { precision }: Metric): string {
  if (field === undefined || aggregation.startsWith('count')) return jsonOf(total ?? 0, BIGINT, precision);
  const isWidened = aggregation === 'avg' || (aggregation === 'sum' && isFloating(field.type));
  return jsonOf(total ?? 0, isWidened && typeof total !== 'string' ? DOUBLE : field.type, precision);
}
