import type { WrittenRows } from '../../../core/backend.js';
import { type Value, valueAt } from '../../../core/batch.js';
import { convertPrecision } from '../../../core/time/precision.js';
import { quoteName, quoteString } from '../../../sql/names.js';
import type { Field, Metric } from '../../../sql/nsdb/metric.js';
import { type Destination, rowsOf } from '../../collectors/statements.js';
import type { CellReader } from './matching.js';

/** Keeps a look-up of tags well within the megabyte that a statement may have. */
const NAMES_PER_QUERY = 2000;

/** The rows of one write to a metric, with their tags. */
export interface NewRows {
  /** Counts the writes of a feed. */
  readonly serial: number;
  /** The indexes of those rows of the write that are the metric's. */
  readonly rows: readonly number[];
  readonly cellsOf: CellReader;
}

export interface Write extends WrittenRows {
  readonly serial: number;
}

/** A write does not carry the tags of a subtable that exists, so they are looked up. */
export async function withTags(writes: readonly Write[], metric: Metric, destination: Destination): Promise<NewRows[]> {
  const namesByWrite = writes.map((write) =>
    Array.from({ length: write.rows.rowCount }, (_, row) => write.subtableOf(row)),
  );
  const names = new Set<string | undefined>();
  for (const ofWrite of namesByWrite) for (const name of ofWrite) names.add(name);
  names.delete(undefined);
  const tags = metric.labels.filter(({ role }) => role === 'tag');
  const tagsByName = await lookUpTags([...names] as string[], tags, metric, destination);

  return writes.map((write, index) => {
    const tagsByRow = namesByWrite[index].map((name) => tagsByName.get(name));
    const rows = [...tagsByRow.keys()].filter((row) => tagsByRow[row] !== undefined);
    const cellsOf: CellReader = (field) => {
      const tag = tags.indexOf(field);
      return tag < 0 ? columnReader(write, field, metric) : (row) => tagsByRow[row]?.[tag] ?? null;
    };
    return { serial: write.serial, rows, cellsOf };
  });
}

async function lookUpTags(
  names: readonly string[],
  tags: readonly Field[],
  { table }: Metric,
  destination: Destination,
): Promise<Map<string | undefined, Value[]>> {
  const columns = ['tbname', ...tags.map(({ column }) => quoteName(column))].join(', ');
  const tagsByName = new Map<string | undefined, Value[]>();
  for (let start = 0; start < names.length; start += NAMES_PER_QUERY) {
    const list = names.slice(start, start + NAMES_PER_QUERY).map(quoteString);
    const rows = await rowsOf(destination, `SELECT TAGS ${columns} FROM ${table} WHERE tbname IN (${list.join(', ')})`);
    for (const [name, ...values] of rows) tagsByName.set(String(name), values);
  }
  return tagsByName;
}

/** A column that the write did not give is NULL. */
function columnReader({ rows }: Write, { column, type }: Field, { precision }: Metric): (row: number) => Value {
  const index = rows.fields.findIndex((field) => field.name === column && field.type.name === type.name);
  if (index < 0) return () => null;
  const [vector, written] = [rows.columns[index], rows.precision ?? precision];
  if (type.name !== 'TIMESTAMP' || written === precision) return (row) => valueAt(vector, type, row);
  return (row) => {
    const ticks = valueAt(vector, type, row);
    return ticks === null ? null : convertPrecision(ticks as bigint, written, precision);
  };
}
