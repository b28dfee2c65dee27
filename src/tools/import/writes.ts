import { createHash } from 'node:crypto';
import type { DatabaseDescription } from '../../client/client.js';
import type { NamedBatch, TableWrite } from '../../core/backend.js';
import { batchOf, type Value } from '../../core/batch.js';
import { SqlError } from '../../core/errors.js';
import { excerptOf } from '../../core/excerpt.js';
import { now, TICKS_PER_SECOND } from '../../core/time/precision.js';
import { badValue } from '../../sql/insert/refusal.js';
import { checkName } from '../../sql/names.js';
import { ToolFailure } from '../failure.js';
import type { TableName } from '../table-name.js';
import type { FileColumn } from './file-column.js';
import type { Binding, Mapping } from './mapping.js';
import type { ImportOptions } from './options.js';
import type { SourceRecord } from './source.js';
import { type Converter, converterOf } from './values.js';

export interface Destination extends TableName, DatabaseDescription {
  readonly mapping: Mapping;
  readonly isNew: boolean;
}

/** A write is about one statement: this many cells, or fewer if they are long. */
const CELLS_PER_WRITE = 40_000;
const CHARACTERS_PER_WRITE = 4 * 1024 * 1024;
const MINUTES_PER_DAY = 1440;

/** Turns a file's records into writes, and names the line and column of whatever the table cannot take. */
export class Writes {
  readonly #destination: Destination;
  readonly #converters = new Map<Binding, Converter>();
  readonly #oldest: bigint;
  /** A digest of the tags that each subtable named in the file first had. */
  readonly #tagsOfSubtable = new Map<string, string>();

  constructor(destination: Destination, options: ImportOptions) {
    const { mapping, precision, keepMinutes } = destination;
    this.#destination = destination;
    this.#oldest = now(precision) - BigInt(keepMinutes) * 60n * TICKS_PER_SECOND[precision];
    for (const binding of [...mapping.columns, ...mapping.tags]) {
      this.#converters.set(binding, converterOf(binding, precision, options));
    }
  }

  async *of(records: AsyncIterable<SourceRecord>): AsyncGenerator<TableWrite> {
    let pending: SourceRecord[] = [];
    let characters = 0;
    for await (const record of records) {
      pending.push(record);
      for (const cell of record.cells) characters += cell?.length ?? 0;
      if (pending.length * record.cells.length < CELLS_PER_WRITE && characters < CHARACTERS_PER_WRITE) continue;
      yield this.#writeOf(pending);
      [pending, characters] = [[], 0];
    }
    if (pending.length > 0) yield this.#writeOf(pending);
  }

  #writeOf(records: readonly SourceRecord[]): TableWrite {
    const { database, table, mapping } = this.#destination;
    const values = records.map((record) => this.#rowOf(record));
    const rows = namedBatchOf(mapping.columns, values);
    if (mapping.tags.length === 0) return { database, table, rows };

    const naming = [...mapping.tags.map(({ from }) => from), mapping.subtableNames ?? []].flat();
    const indexOfCells = new Map<string, number>();
    const subtables = new Map<string, { index: number; tags: Value[] }>();
    const ofRow = Uint32Array.from(records, (record) => {
      const cells = JSON.stringify(naming.map(({ index }) => record.cells[index]));
      let index = indexOfCells.get(cells);
      if (index !== undefined) return index;
      const tags = mapping.tags.map((binding) => this.#valueOf(binding, record));
      const name = this.#subtableOf(record, tags);
      index = subtables.get(name)?.index ?? subtables.size;
      subtables.set(name, { index, tags });
      indexOfCells.set(cells, index);
      return index;
    });
    const tagValues = [...subtables.values()].map((subtable) => subtable.tags);
    const tags = namedBatchOf(mapping.tags, tagValues);
    return { database, table, rows, subtables: { names: [...subtables.keys()], tags, ofRow } };
  }

  #rowOf(record: SourceRecord): Value[] {
    const { database, mapping, keepMinutes } = this.#destination;
    if (mapping.columns.length === 0) return [];
    const row = mapping.columns.map((binding) => this.#valueOf(binding, record));
    const missing = row.indexOf(null);
    if (missing >= 0 && missing < mapping.keyLength) {
      const reason = badValue(`every row needs ${missing === 0 ? 'a time' : 'a key'}`);
      throw refusal(mapping.columns[missing].from, record, reason);
    }
    if ((row[0] as bigint) >= this.#oldest) return row;
    const keep = `the ${Math.floor(keepMinutes / MINUTES_PER_DAY)} days that the database keeps`;
    const reason = badValue(`it is older than ${keep}; see ALTER DATABASE ${database} KEEP`);
    throw refusal(mapping.columns[0].from, record, reason);
  }

  #valueOf(binding: Binding, record: SourceRecord): Value {
    const cell = record.cells[binding.from.index];
    try {
      return cell === null ? null : (this.#converters.get(binding) as Converter)(cell);
    } catch (error) {
      const isInferred = this.#destination.isNew && binding !== this.#destination.mapping.columns[0];
      throw refusal(binding.from, record, error, isInferred ? `. To keep the column as text, give --text` : '');
    }
  }

  /** Without a name in the file, equal tags give the same subtable in every import. */
  #subtableOf(record: SourceRecord, tags: readonly Value[]): string {
    const { table, mapping } = this.#destination;
    const given = mapping.tags
      .map(({ name }, index) => [name, tags[index]?.toString() ?? null])
      .filter(([, value]) => value !== null);
    const digest = createHash('md5')
      .update(JSON.stringify([table, given]))
      .digest('hex');
    const column = mapping.subtableNames;
    if (column === undefined) return `t_${digest}`;
    const name = record.cells[column.index] ?? '';
    try {
      checkName('table', name);
      if ((this.#tagsOfSubtable.get(name) ?? digest) !== digest) {
        throw badValue('an earlier row gives this subtable other tags');
      }
    } catch (error) {
      throw refusal(column, record, error);
    }
    this.#tagsOfSubtable.set(name, digest);
    return name;
  }
}

function namedBatchOf(fields: readonly Binding[], rows: readonly Value[][]): NamedBatch {
  const types = fields.map(({ type }) => type);
  return { ...batchOf(types, rows), fields };
}

function refusal(column: FileColumn, { line, cells }: SourceRecord, error: unknown, advice = ''): unknown {
  if (!(error instanceof SqlError)) return error;
  const text = cells[column.index] ?? '';
  const shown = JSON.stringify(excerptOf(text));
  return new ToolFailure(`${column.placeOf(line)}: cannot import ${shown}: ${error.message}${advice}`);
}
