import { LRUCache } from 'lru-cache';
import type { Backend, RowsAffected, Session } from '../../../core/backend.js';
import { SqlError } from '../../../core/errors.js';
import type { Precision } from '../../../core/time/precision.js';
import { quoteName } from '../../../sql/names.js';
import { precisionOf } from '../../destination/databases.js';
import { describeTable } from '../../destination/tables.js';
import type { Binding } from '../wire/bind-reader.js';
import type { BoundColumn } from '../wire/bound-column.js';
import { malformed } from '../wire/byte-reader.js';
import { BoundBatch, type BoundRows } from './bound-batch.js';
import { type Clock, columnOfTexts, conformed } from './conversion.js';
import { type Field, fieldsOf, type InsertLayout } from './insert-layout.js';
import { type InsertTemplate, PLACEHOLDER } from './insert-template.js';
import { parseBoundName, type TableName } from './table-name.js';

/** `INSERT INTO ? VALUES …` has a layout for each table. This bounds the fields of those that are kept. */
const MAX_CACHED_FIELDS = 100_000;

/** An INSERT with placeholders. Bound values reach the backend as column batches, never as text. */
export class PreparedInsert {
  readonly kind = 'insert';
  readonly #template: InsertTemplate;
  readonly #backend: Backend;
  /** The one in use when the statement was prepared. */
  readonly #database: string | undefined;
  readonly #precisions = new Map<string, Precision>();
  readonly #layouts = new LRUCache<string, InsertLayout>({
    maxSize: MAX_CACHED_FIELDS,
    sizeCalculation: ({ fields }) => fields.length,
  });
  #bound = new BoundBatch();

  constructor(template: InsertTemplate, backend: Backend, database: string | undefined) {
    if (!template.values.slots.includes(PLACEHOLDER)) {
      throw new SqlError('invalidInsert', 'a prepared INSERT needs a ? among its VALUES');
    }
    this.#template = template;
    this.#backend = backend;
    this.#database = database;
  }

  /** Whether the columns are unknown until a table's name is bound. */
  get dependsOnBoundName(): boolean {
    return this.#template.table === PLACEHOLDER && this.#template.using === undefined;
  }

  async layout(boundName: string | undefined, session: Session): Promise<InsertLayout> {
    const { table, using } = this.#template;
    const described = using?.supertable ?? (table === PLACEHOLDER ? nameIn(boundName) : table);
    const database = described.database ?? this.#database;
    if (database === undefined) {
      throw new SqlError('databaseNotSpecified', 'no database is in use; write the table as database.table');
    }
    const key = `${database}.${described.name}`;
    const layout = this.#layouts.get(key) ?? (await this.#describe(database, described.name, session));
    this.#layouts.set(key, layout);
    return layout;
  }

  /** Adds rows for the next `execute`: all of them or, if one is refused, none. */
  async bind(bindings: Iterable<Binding>, session: Session): Promise<void> {
    const shared = this.dependsOnBoundName ? undefined : await this.layout(undefined, session);
    const takeBack = this.#bound.mark();
    try {
      for (const binding of bindings) {
        this.#bound.add(this.#rowsOf(binding, shared ?? (await this.layout(binding.tableName, session))));
      }
    } catch (error) {
      takeBack();
      throw error;
    }
  }

  async execute(session: Session): Promise<RowsAffected> {
    if (this.#bound.isEmpty) throw new SqlError('invalidOperation', 'no rows are bound to the statement');
    const writes = this.#bound.writes(this.#template.using?.ttlDays);
    this.#bound = new BoundBatch(this.#bound);
    try {
      return { kind: 'affected', rowCount: await this.#backend.write(writes, session) };
    } catch (error) {
      // The table may have changed since it was described.
      this.#layouts.clear();
      throw error;
    }
  }

  async #describe(database: string, table: string, session: Session): Promise<InsertLayout> {
    const destination = { backend: this.#backend, session, database };
    const fields = fieldsOf(this.#template, await describeTable(destination, table));
    const precision = this.#precisions.get(database) ?? (await precisionOf(destination));
    this.#precisions.set(database, precision);
    const hasNameColumn = this.#template.table !== PLACEHOLDER && fields.some(({ role }) => role === 'tableName');
    return {
      database,
      table,
      isSupertable: this.#template.using !== undefined || hasNameColumn,
      clock: { precision, zone: session.zone },
      fields,
      tags: fields.filter(({ role }) => role === 'tag'),
      columns: fields.filter(({ role }) => role === 'column'),
    };
  }

  #rowsOf(binding: Binding, layout: InsertLayout): BoundRows {
    const rowCount = binding.columns.at(0)?.rowCount;
    if (rowCount === undefined) throw malformed('no columns are bound');
    const columns = filled(layout.columns, binding.columns, rowCount, layout.clock);
    const table = this.#tableOf(binding, layout);
    if (!layout.isSupertable && binding.tags.length > 0) throw malformed('tags are bound, but the statement has none');

    // A client may leave out the tags of a subtable that it knows to exist.
    const lacksTags = binding.tags.length === 0 && layout.tags.some(({ slot }) => slot === PLACEHOLDER);
    const tags = !layout.isSupertable || lacksTags ? undefined : filled(layout.tags, binding.tags, 1, layout.clock);
    return { layout, table, tags, columns };
  }

  #tableOf({ tableName }: Binding, layout: InsertLayout): string {
    const { database = layout.database, name } = this.#nameOf(tableName, layout);
    if (database === layout.database) return name;
    const reason = `${quoteName(name)} must be in its supertable's database, ${quoteName(layout.database)}`;
    throw new SqlError('supertableInOtherDatabase', reason);
  }

  #nameOf(boundName: string | undefined, { fields }: InsertLayout): TableName {
    const { table } = this.#template;
    const slot = fields.find(({ role }) => role === 'tableName')?.slot;
    if (table === PLACEHOLDER || slot === PLACEHOLDER) return nameIn(boundName);
    if (boundName !== undefined) throw malformed("a table's name is bound, but the statement has no ? for one");
    return slot === undefined ? table : nameIn(slot ?? undefined);
  }
}

function nameIn(spelling: string | undefined): TableName {
  if (spelling === undefined) throw new SqlError('invalidOperation', "the table's name must be bound first");
  return parseBoundName(spelling);
}

/** A column for each field: the next of those bound, or the field's constant. */
function filled(
  fields: readonly Field[],
  bound: readonly BoundColumn[],
  rowCount: number,
  clock: Clock,
): readonly BoundColumn[] {
  if (isAsDeclared(bound, fields, rowCount)) return bound;
  const placeholders = fields.reduce((count, { slot }) => count + Number(slot === PLACEHOLDER), 0);
  if (bound.length !== placeholders) {
    throw malformed(`${bound.length} values are bound to ${placeholders} placeholders`);
  }
  let next = 0;
  return fields.map((field) => {
    if (field.slot !== PLACEHOLDER) return columnOfTexts(new Array(rowCount).fill(field.slot), field, clock);
    const column = bound[next++];
    if (column.rowCount === rowCount) return conformed(column, field, clock);
    throw malformed(`${column.rowCount} rows are bound to ${quoteName(field.name)}, not ${rowCount}`);
  });
}

/** Whether every field is a placeholder, and is bound with its own type. */
function isAsDeclared(bound: readonly BoundColumn[], fields: readonly Field[], rowCount: number): boolean {
  if (bound.length !== fields.length) return false;
  for (let index = 0; index < fields.length; index++) {
    const { slot, type } = fields[index];
    if (slot !== PLACEHOLDER || bound[index].type !== type.name || bound[index].rowCount !== rowCount) return false;
  }
  return true;
}
