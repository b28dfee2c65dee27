import type { Value } from '../../core/batch.js';
import { SqlError } from '../../core/errors.js';
import type { TableSchema } from '../../core/schema.js';
import { type InsertTarget, readInsertTargets, type Using } from '../../sql/insert/clauses.js';
import type { Cursor } from '../../sql/insert/cursor.js';
import { isString, type Literal } from '../../sql/insert/literal.js';
import { RowReader } from '../../sql/insert/rows.js';
import { Clock } from '../../sql/insert/timestamps.js';
import type { DatabaseCatalog } from '../catalog/catalog.js';
import type { StatementContext } from '../context.js';
import { TBNAME } from './columns.js';
import { type QueryInsert, queryInsertOf } from './insert-query.js';
import type { WritePlan } from './plan.js';
import { Subtables, writableRelation } from './subtables.js';
import { TableRows } from './table-rows.js';
import { type TagErrors, tagValueOf, tagValuesOf } from './tags.js';

const TAG_ERRORS: TagErrors = { unknown: 'unknownColumn', repeated: 'invalidInsert', tooFew: 'invalidInsert' };

/** An INSERT … SELECT changes nothing yet: its query has to run first. */
export type InsertPlan = WritePlan | { readonly changes: []; readonly query: QueryInsert };

export function planInsert(cursor: Cursor, context: StatementContext): InsertPlan {
  const insert = new Insert(cursor, context);
  for (const target of readInsertTargets(cursor)) {
    if (target.source === 'query') return { changes: [], query: queryInsertOf(target, cursor.at, context) };
    insert.readRows(target);
  }
  return insert.plan();
}

/** The rows of one INSERT … VALUES, and the subtables that it creates. */
class Insert {
  private readonly cursor: Cursor;
  private readonly context: StatementContext;
  private readonly subtables: Subtables;
  private readonly tables = new Map<TableSchema, TableRows>();
  private readonly clocks = new Map<DatabaseCatalog, Clock>();

  constructor(cursor: Cursor, context: StatementContext) {
    this.cursor = cursor;
    this.context = context;
    this.subtables = new Subtables(context.relations);
  }

  readRows(target: InsertTarget): void {
    const { database, name, span } = target.table;
    if ((database ?? this.context.session.database) === undefined) {
      // TDengine has another code for this here than in any other statement.
      const advice = `write DATABASE.${name}, or name a database that exists in the URL`;
      throw new SqlError('invalidOperation', `no database is given for \`${name}\`: ${advice}`, span.start);
    }
    if (target.using !== undefined) {
      this.readUsing(target, target.using);
      return;
    }
    const { relations } = this.context;
    const { table, subtableId } = writableRelation(target.table, relations);
    const rows = this.tables.get(table) ?? this.startRows(relations.databaseOf(target.table), table);
    if (subtableId === undefined) this.readIntoSupertable(target, rows);
    else this.readIntoSubtable(target, rows, subtableId);
  }

  plan(): WritePlan {
    const changes = this.subtables.changes();
    let rowCount = 0;
    for (const rows of this.tables.values()) {
      for (const write of rows.finish()) {
        changes.push(write);
        rowCount += write.subtableIds.length;
      }
    }
    return { changes, rowCount };
  }

  private readUsing(target: InsertTarget, using: Using): void {
    const { name, span } = target.table;
    const supertable = this.subtables.supertableOf(target.table, using);
    const rows = this.tables.get(supertable.table) ?? this.startRows(supertable.database, supertable.table);
    const tags = tagValuesOf(using, rows.table, rows.clock, TAG_ERRORS);
    const subtableId =
      this.subtables.find(supertable, name, span.start) ??
      this.subtables.create(supertable, name, tags, using, span.start);
    this.readIntoSubtable(target, rows, subtableId);
  }

  private readIntoSubtable(target: InsertTarget, rows: TableRows, subtableId: number): void {
    const group = rows.groupFor(target.columns, 'subtable');
    const reader = new RowReader(this.cursor, group.layout, target.table.name);
    // Most statements write to one supertable, with one list of columns.
    const isFirst = this.tables.size === 1 && group.index === 0 && group.rowCount === 0;
    let hasMore = isFirst ? reader.readSampleRow() : reader.readRow();
    while (hasMore) hasMore = reader.readRow();
    rows.assign(group, reader.rowNumber, subtableId, target.table.name);
  }

  /** Each row names its subtable, and may give the tags to create it with. */
  private readIntoSupertable(target: InsertTarget, rows: TableRows): void {
    const advice = `an INSERT into the supertable \`${rows.table.name}\` lists its columns, with tbname among them`;
    if (target.columns === undefined) throw new SqlError('invalidInsert', advice, target.table.span.start);
    const group = rows.groupFor(target.columns, 'supertable');
    const nameIndex = group.listed.indexOf(TBNAME);
    if (nameIndex < 0) throw new SqlError('invalidOperation', advice, target.table.span.start);

    const reader = new RowReader(this.cursor, group.layout, target.table.name);
    for (let hasMore = true; hasMore; ) {
      hasMore = reader.readRow();
      const tags = new Map<number, Value>();
      reader.literals.forEach((literal, index) => {
        if (index !== nameIndex) tags.set(group.listed[index].id, tagValueOf(literal, group.listed[index], rows.clock));
      });
      const { text: name, start } = checkedSubtableName(reader.literals[nameIndex]);
      const subtableId = this.subtables.find(rows, name, start) ?? this.subtables.create(rows, name, tags, {}, start);
      rows.assign(group, 1, subtableId, name);
    }
  }

  private startRows(database: DatabaseCatalog, table: TableSchema): TableRows {
    const clock = this.clocks.get(database) ?? new Clock(database.definition.precision, this.context.session.zone);
    this.clocks.set(database, clock);
    const rows = new TableRows(database, table, clock);
    this.tables.set(table, rows);
    return rows;
  }
}

function checkedSubtableName(literal: Literal): Literal {
  const { kind, text, shift, start } = literal;
  if ((isString(literal) || kind === 'number') && shift === undefined && text !== '' && !text.includes('.'))
    return literal;
  throw new SqlError('invalidOperation', 'tbname takes a string that is not empty and has no dot', start);
}
