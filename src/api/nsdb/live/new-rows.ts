import type { WrittenRows } from '../../../core/backend.js';
import { type Value, valueAt } from '../../../core/batch.js';
import { convertPrecision } from '../../../core/time/precision.js';
import { quoteName, quoteString } from '../../../sql/names.js';
import type { Field, Metric } from '../../../sql/nsdb/metric.js';
import { type Destination, rowsOf } from '../../destination/destination.js';

/** Keeps a look-up of tags well within the megabyte that a statement may have. */
const NAMES_PER_QUERY = 2000;

/** Gives a field's cell in a row. */
export type CellReader = (field: Field) => (row: number) => Value;

/** Neighbouring rows of one subtable, up to but without `end`. */
export interface Run {
  readonly subtable: string;
  readonly start: number;
  end: number;
}

/** The rows of one write to a metric, with their tags. */
export interface NewRows {
  /** Counts the writes of a feed. */
  readonly serial: number;
  /** Those of the write's rows that are the metric's. */
  readonly runs: readonly Run[];
  readonly cellsOf: CellReader;
}

export interface Write extends WrittenRows {
  readonly serial: number;
}

/** A write does not carry the tags of a subtable that exists, so they are looked up. */
export async function withTags(writes: readonly Write[], metric: Metric, destination: Destination): Promise<NewRows[]> {
  const runsByWrite = writes.map(runsOf);
  const names = new Set(runsByWrite.flat().map(({ subtable }) => subtable));
  const tags = metric.labels.filter(({ role }) => role === 'tag');
  const tagsByName = await lookUpTags([...names], tags, metric, destination);

  return writes.map((write, index) => {
    const runs = runsByWrite[index].filter(({ subtable }) => tagsByName.has(subtable));
    const tagsByRow = new Array<Value[] | undefined>(write.rows.rowCount);
    for (const { subtable, start, end } of runs) tagsByRow.fill(tagsByName.get(subtable), start, end);
    const cellsOf: CellReader = (field) => {
      const tag = tags.indexOf(field);
      return tag < 0 ? columnReader(write, field, metric) : (row) => tagsByRow[row]?.[tag] ?? null;
    };
    return { serial: write.serial, runs, cellsOf };
  });
}

function runsOf(write: Write): Run[] {
  const runs: Run[] = [];
  let run: Run | undefined;
  for (let row = 0; row < write.rows.rowCount; row++) {
    const subtable = write.subtableOf(row);
    if (subtable === undefined) continue;
    if (run?.subtable !== subtable) {
      run = { subtable, start: row, end: row };
      runs.push(run);
    }
    run.end = row + 1;
  }
  return runs;
}

async function lookUpTags(
  names: readonly string[],
  tags: readonly Field[],
  { table }: Metric,
  destination: Destination,
): Promise<Map<string, Value[]>> {
  const columns = ['tbname', ...tags.map(({ column }) => quoteName(column))].join(', ');
  const tagsByName = new Map<string, Value[]>();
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
