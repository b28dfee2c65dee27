import type { WrittenRows } from '../core/backend.js';
import { SqlError } from '../core/errors.js';
import type { TableDescription } from '../core/table-description.js';
import { CLOSE, COMMA, OPEN } from '../sql/insert/characters.js';
import { type InsertTarget, readInsertTargets } from '../sql/insert/clauses.js';
import { Cursor } from '../sql/insert/cursor.js';
import { readLiteral } from '../sql/insert/literal.js';
import { ColumnValues, RowReader } from '../sql/insert/rows.js';
import type { Clock } from '../sql/insert/timestamps.js';

/** What reading an INSERT needs to know of the cluster. */
export interface InsertContext {
  readonly database: string | undefined;
  isWanted(database: string): boolean;
  clockOf(database: string): Promise<Clock>;
  withTable<T>(database: string, table: string, use: (table: TableDescription) => T): Promise<T>;
}

/** The rows of an INSERT that the cluster has accepted, with their databases. A query's rows never pass through here. */
export async function* insertedRows(statement: Buffer, context: InsertContext): AsyncGenerator<[string, WrittenRows]> {
  const cursor = new Cursor(statement);
  for (const target of readInsertTargets(cursor)) {
    if (target.source === 'query') return;
    const database = target.table.database ?? context.database;
    if (database === undefined || !context.isWanted(database)) {
      skipRows(cursor);
      continue;
    }
    const clock = await context.clockOf(database);
    const start = cursor.at;
    const written = await context.withTable(database, (target.using?.supertable ?? target.table).name, (table) => {
      cursor.at = start;
      return readRows(cursor, target, table, clock);
    });
    if (written !== undefined) yield [database, written];
  }
}

/** Undefined for a normal table, which nobody can follow. */
function readRows(
  cursor: Cursor,
  target: InsertTarget,
  table: TableDescription,
  clock: Clock,
): WrittenRows | undefined {
  if (table.tags.length === 0) {
    skipRows(cursor);
    return undefined;
  }
  const names = (target.columns ?? table.columns).map(({ name }) => name);
  const layout = names.map((name) => {
    const id = table.columns.findIndex((column) => column.name === name);
    if (id >= 0) return new ColumnValues({ id, ...table.columns[id] }, undefined, clock);
    if (name === 'tbname' || table.tags.some((tag) => tag.name === name)) return undefined;
    throw new SqlError('unknownColumn', `\`${target.table.name}\` has no column \`${name}\``);
  });

  const namePosition = names.indexOf('tbname');
  const subtables: string[] = [];
  const reader = new RowReader(cursor, layout, target.table.name);
  for (let hasMore = true; hasMore; ) {
    hasMore = reader.readRow();
    if (namePosition >= 0) subtables.push(reader.literals[namePosition].text);
  }

  const given = layout.filter((values) => values !== undefined);
  const fields = given.map(({ column }) => column);
  return {
    supertable: namePosition >= 0 ? target.table.name : target.using?.supertable.name,
    rows: { rowCount: reader.rowNumber, fields, columns: given.map(({ builder }) => builder.finish()) },
    subtableOf: (row) => subtables[row] ?? target.table.name,
  };
}

function skipRows(cursor: Cursor): void {
  while (cursor.take(OPEN)) {
    do readLiteral(cursor);
    while (cursor.take(COMMA));
    cursor.expect(CLOSE);
    cursor.take(COMMA);
  }
}
