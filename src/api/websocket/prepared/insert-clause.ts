import { LRUCache } from 'lru-cache';
import type { Backend, Session } from '../../../core/backend.js';
import { SqlError } from '../../../core/errors.js';
import type { Precision } from '../../../core/time/precision.js';
import { quoteName } from '../../../sql/names.js';
import { precisionOf } from '../../destination/databases.js';
import { describeTable } from '../../destination/tables.js';
import type { Binding } from '../wire/bind-reader.js';
import { firstRowOf } from '../wire/bound-column.js';
import { malformed } from '../wire/byte-reader.js';
import type { BoundRows } from './bound-batch.js';
import { filled } from './filled.js';
import { fieldsOf, type InsertLayout, isBound, isKeyedByClock } from './insert-layout.js';
import { type InsertTemplate, PLACEHOLDER } from './insert-template.js';
import { parseBoundName, type TableName } from './table-name.js';

/** `INSERT INTO ? VALUES …` has a layout for each table. This bounds the fields of those that are kept. */
const MAX_CACHED_FIELDS = 100_000;

/** One table's part of a prepared INSERT. */
export class InsertClause {
  readonly #template: InsertTemplate;
  readonly #backend: Backend;
  /** The one in use when the statement was prepared. */
  readonly #database: string | undefined;
  readonly #precisions = new Map<string, Precision>();
  readonly #layouts = new LRUCache<string, InsertLayout>({
    maxSize: MAX_CACHED_FIELDS,
    sizeCalculation: ({ fields }) => fields.length,
  });

  constructor(template: InsertTemplate, backend: Backend, database: string | undefined) {
    if (!template.values.slots.includes(PLACEHOLDER)) {
      throw new SqlError('invalidInsert', "a prepared INSERT needs a ? among each table's VALUES");
    }
    this.#template = template;
    this.#backend = backend;
    this.#database = database;
  }

  /** Whether the columns are unknown until a table's name is bound. */
  get dependsOnBoundName(): boolean {
    return this.#template.table.name === PLACEHOLDER && this.#template.using === undefined;
  }

  async layout(boundName: string | undefined, session: Session): Promise<InsertLayout> {
    const described = this.#template.using?.supertable ?? this.#tableName(boundName);
    const database = described.database ?? this.#database;
    if (database === undefined) {
      throw new SqlError('databaseNotSpecified', 'no database is in use; write the table as database.table');
    }
    const key = `${database}.${described.name}`;
    const layout = this.#layouts.get(key) ?? (await this.#describe(database, described.name, session));
    this.#layouts.set(key, layout);
    return layout;
  }

  forgetLayouts(): void {
    this.#layouts.clear();
    this.#precisions.clear();
  }

  rowsOf(binding: Binding, layout: InsertLayout): BoundRows {
    const rowCount = binding.columns.at(0)?.rowCount;
    if (rowCount === undefined) throw malformed('no columns are bound');
    if (rowCount > 1 && layout.isKeyedByClock) {
      const cause = `these ${rowCount} rows would share one timestamp and overwrite each other`;
      throw new SqlError('invalidInsert', `${cause}; bind their timestamps in place of NOW or TODAY`);
    }
    const columns = filled(layout.columns, binding.columns, rowCount, layout.clock);
    const table = this.#tableOf(binding, layout);
    if (!layout.isSupertable && binding.tags.length > 0) throw malformed('tags are bound, but the statement has none');

    // A client may leave out the tags of a subtable that it knows to exist, or repeat them for each row.
    const lacksTags = binding.tags.length === 0 && layout.tags.some(isBound);
    if (!layout.isSupertable || lacksTags) return { layout, table, tags: undefined, columns };
    return { layout, table, tags: filled(layout.tags, binding.tags.map(firstRowOf), 1, layout.clock), columns };
  }

  async #describe(database: string, table: string, session: Session): Promise<InsertLayout> {
    const { using } = this.#template;
    const destination = { backend: this.#backend, session, database };
    const description = await describeTable(destination, table);
    const fields = fieldsOf(this.#template, description);
    const precision = this.#precisions.get(database) ?? (await precisionOf(destination));
    this.#precisions.set(database, precision);
    const hasNameColumn = this.#template.table.name !== PLACEHOLDER && fields.some(({ role }) => role === 'tableName');
    return {
      database,
      table,
      isSupertable: using !== undefined || hasNameColumn,
      isKeyedByClock: isKeyedByClock(fields, description),
      ttlDays: using?.ttlDays,
      clock: { precision, zone: session.zone },
      fields,
      tags: fields.filter(({ role }) => role === 'tag'),
      columns: fields.filter(({ role }) => role === 'column'),
    };
  }

  #tableOf({ tableName }: Binding, layout: InsertLayout): string {
    const { database = layout.database, name } = this.#nameOfRows(tableName, layout);
    if (database === layout.database) return name;
    const reason = `${quoteName(name)} must be in its supertable's database, ${quoteName(layout.database)}`;
    throw new SqlError('supertableInOtherDatabase', reason);
  }

  #nameOfRows(boundName: string | undefined, { fields }: InsertLayout): TableName {
    if (this.#template.table.name === PLACEHOLDER) return this.#tableName(boundName);
    const slot = fields.find(({ role }) => role === 'tableName')?.slot;
    if (slot === PLACEHOLDER) return nameIn(boundName);
    if (boundName !== undefined) throw malformed("a table's name is bound, but the statement has no ? for one");
    if (slot === undefined) return this.#tableName(undefined);
    return nameIn(typeof slot === 'string' ? slot : undefined);
  }

  /** Of the table that follows INTO. */
  #tableName(boundName: string | undefined): TableName {
    const { database, name } = this.#template.table;
    if (name !== PLACEHOLDER) return { database, name };
    const bound = nameIn(boundName);
    if (database === undefined || bound.database === database) return bound;
    if (bound.database === undefined) return { database, name: bound.name };
    throw new SqlError('invalidName', `the statement writes to ${quoteName(database)}, and ${boundName} is not in it`);
  }
}

function nameIn(spelling: string | undefined): TableName {
  if (spelling === undefined) throw new SqlError('invalidOperation', "the table's name must be bound first");
  return parseBoundName(spelling);
}
