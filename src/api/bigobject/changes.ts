import type { NamedBatch } from '../../core/backend.js';
import { SqlError } from '../../core/errors.js';
import { Zone } from '../../core/time/zone.js';
import { TIMESTAMP } from '../../core/types.js';
import {
  ASSOCIATION,
  type Source,
  translateAssociation,
  translateQuery,
  translateUpdate,
} from '../../sql/bigobject/queries.js';
import type { StatementOf } from '../../sql/bigobject/statement.js';
import {
  type Attribute,
  attributeNamed,
  creationSql,
  ROW_COLUMN,
  type StoredTable,
  type Table,
} from '../../sql/bigobject/table.js';
import { plainTypeOf } from '../../sql/bigobject/types.js';
import { readRows } from '../../sql/bigobject/values.js';
import { Clock } from '../../sql/insert/timestamps.js';
import { quoteName } from '../../sql/names.js';
import { createIfMissing, precisionOf } from '../destination/databases.js';
import { rowsOf } from '../destination/destination.js';
import { NewRows } from './new-rows.js';
import { numberRows } from './row-numbers.js';
import type { Workspace } from './workspace.js';

// The statements that change a table. Each reads before it writes, so those of one table must take turns.

export interface Change extends Source {
  readonly tables: Workspace;
}

const ROW = quoteName(ROW_COLUMN);
const ROW_NUMBER: Attribute = { name: ROW_COLUMN, type: plainTypeOf(TIMESTAMP) };

export async function createTable(table: Table, ifNotExists: boolean, { destination }: Workspace): Promise<void> {
  const sql = creationSql(destination.database, table, ifNotExists);
  await createIfMissing(destination);
  await rowsOf(destination, sql);
}

export async function dropTable(
  { table: name, ifExists }: StatementOf<'dropTable'>,
  { tables }: Change,
): Promise<void> {
  if (ifExists && (await tables.find(name)) === undefined) return;
  await rowsOf(tables.destination, `DROP TABLE ${(await tables.requireOwn(name)).sql}`);
}

export async function insert(statement: StatementOf<'insert'>, change: Change): Promise<void> {
  const { tables } = change;
  const table = await tables.requireOwn(statement.table);
  const listed = statement.attributes.map((name) => attributeNamed(table, name));
  const clock = await clockOf(tables);
  const collector = new NewRows(listed.length > 0 ? listed : table.attributes, clock);
  const rows = await (typeof statement.rows === 'string'
    ? collector.ofLiterals(readRows(statement.rows))
    : collector.ofAnswer(await tables.query(await translateQuery(statement.rows, change))));
  await store(rows, table, clock, tables);
}

export async function update({ table: name, node }: StatementOf<'update'>, change: Change): Promise<void> {
  const { tables } = change;
  const table = await tables.requireOwn(name);
  const { sql, attributes } = await translateUpdate(node, table, change);
  const collector = new NewRows([ROW_NUMBER, ...attributes], await clockOf(tables));
  await write(await collector.ofAnswer(await tables.query({ sql })), table, tables);
}

export async function trim({ table: name, count, keeps }: StatementOf<'trim'>, { tables }: Change): Promise<void> {
  const { sql } = await tables.requireOwn(name);
  const firstBeyond = await tables.value(
    `SELECT ${ROW} FROM ${sql} ORDER BY ${ROW} ${keeps ? 'DESC' : 'ASC'} LIMIT 1 OFFSET ${count}`,
  );
  if (firstBeyond === null && keeps) return;
  const doomed = firstBeyond === null ? '' : `WHERE ${ROW} ${keeps ? '<=' : '<'} ${firstBeyond}`;
  await rowsOf(tables.destination, `DELETE FROM ${sql} ${doomed}`);
}

export async function buildAssociation(
  { table: name, node }: StatementOf<'buildAssociation'>,
  change: Change,
): Promise<void> {
  const { tables } = change;
  if (await tables.find(name)) throw new SqlError('tableExists', `table ${name} exists: drop it to build it anew`);
  const query = await translateAssociation(node, change);
  const clock = await clockOf(tables);
  const answer = await tables.query(query);
  const rows = await new NewRows(answer.attributes, clock).ofAnswer(answer);
  await createTable({ name, attributes: answer.attributes, key: [ASSOCIATION.item, ASSOCIATION.other] }, false, tables);
  await store(rows, await tables.requireOwn(name), clock, tables);
}

async function clockOf({ destination }: Workspace): Promise<Clock> {
  return new Clock(await precisionOf(destination), Zone.UTC);
}

async function store(rows: NamedBatch, table: StoredTable, { precision }: Clock, workspace: Workspace): Promise<void> {
  const values = await numberRows(rows, table, precision, workspace);
  const numbers = { kind: 'fixed', values, validity: undefined } as const;
  const fields = [{ name: ROW_COLUMN, type: TIMESTAMP }, ...rows.fields];
  await write({ rowCount: rows.rowCount, fields, columns: [numbers, ...rows.columns] }, table, workspace);
}

async function write(rows: NamedBatch, table: StoredTable, { destination }: Workspace): Promise<void> {
  const { backend, database, session } = destination;
  await backend.write([{ database, table: table.name, rows }], session);
}
