import type { Account } from '../../core/backend.js';
import { withoutPosition, withPosition } from '../../core/errors.js';
import { translateQuery } from '../../sql/bigobject/queries.js';
import { parseBigObject, type Statement, type StatementOf } from '../../sql/bigobject/statement.js';
import { quoteName } from '../../sql/names.js';
import { KEEP_FOREVER_DAYS } from '../destination/databases.js';
import { rowsOf } from '../destination/destination.js';
import { type Answer, description, jsonRowsOf, pagesOfQuery, pagesOfScan } from './answers.js';
import { buildAssociation, type Change, createTable, dropTable, insert, trim, update } from './changes.js';
import type { Handles, Snapshot } from './handles.js';
import type { Turns } from './turns.js';

export interface Request extends Change {
  readonly account: Account;
  readonly wantsHandle: boolean;
  readonly pageSize: number;
  /** Whether only the first page will be sent. */
  readonly isOnePage: boolean;
  readonly handles: Handles;
  readonly turns: Turns;
}

/** A statement that returns nothing has the answer `nothing`. */
type Runner<Kind extends Statement['kind']> = (
  statement: StatementOf<Kind>,
  request: Request,
) => Answer | Promise<Answer> | Promise<void> | void;

/** Makes a change wait for the earlier ones to its table. */
function inTurn<Changing extends { readonly table: string }>(
  change: (statement: Changing, change: Change) => Promise<void>,
) {
  return (statement: Changing, request: Request): Promise<void> => {
    const table = `${request.tables.destination.database}.${statement.table}`;
    return request.turns.take(table, () => change(statement, request));
  };
}

async function execute(sql: string, { tables }: Request): Promise<void> {
  await rowsOf(tables.destination, sql);
}

const RUNNERS: { readonly [Kind in Statement['kind']]: Runner<Kind> } = {
  query,
  createTable: ({ table, ifNotExists }, { tables }) => createTable(table, ifNotExists, tables),
  dropTable: inTurn(dropTable),
  insert: inTurn(insert),
  update: inTurn(update),
  trim: inTurn(trim),
  buildAssociation: inTurn(buildAssociation),
  describe: async ({ table: name }, { tables }) => {
    const table = await tables.require(name);
    return description(table, Number(await tables.value(`SELECT COUNT(*) FROM ${table.sql}`)));
  },

  createWorkspace: ({ workspace }, request) =>
    execute(`CREATE DATABASE ${quoteName(workspace)} KEEP ${KEEP_FOREVER_DAYS}`, request),
  dropWorkspace: ({ workspace }, request) => execute(`DROP DATABASE ${quoteName(workspace)}`, request),
  function: (_, request) => execute(request.text, request),
  showTables: async (_, { tables }) => names(await tables.tableNames()),
  showWorkspaces: async (_, { tables }) => names(await tables.names('SHOW USER DATABASES')),
  showFunctions: async (_, { tables }) => names(await tables.names('SHOW FUNCTIONS')),

  scan: async (scan, request) => ({
    kind: 'pages',
    pages: pagesOfScan(await snapshotOf(scan.handle, request), scan, request.pageSize),
  }),
  describeHandle: async ({ handle }, request) => {
    const { attributes, rowCount } = await snapshotOf(handle, request);
    return description({ name: handle, attributes, key: [] }, rowCount);
  },
  listHandles: (_, { handles, account }) => ({ kind: 'handles', items: handles.ids(account.id) }),
  dropHandle: ({ handle }, { handles, account }) => handles.close(account.id, handle),
  dropHandles: (_, { handles, account }) => {
    for (const id of handles.ids(account.id)) handles.close(account.id, id);
  },
};

export async function runStatement(request: Request): Promise<Answer> {
  try {
    const statement = await parseBigObject(request.text);
    const run = RUNNERS[statement.kind] as Runner<Statement['kind']>;
    return (await run(statement, request)) ?? { kind: 'nothing' };
  } catch (error) {
    throw withPosition(withoutPosition(error), request.text);
  }
}

async function query(statement: StatementOf<'query'>, request: Request): Promise<Answer> {
  const { tables, account, wantsHandle, isOnePage, pageSize } = request;
  // One row more tells whether there is a next page.
  const maxRows = isOnePage && !wantsHandle ? BigInt(pageSize + 1) : undefined;
  const translated = await translateQuery(statement.query, { ...request, maxRows });
  const rows = await tables.query(translated);
  if (!wantsHandle) return { kind: 'pages', pages: pagesOfQuery(rows, pageSize) };
  const origin = { sql: translated.sql, privileges: account.privileges };
  const handle = await request.handles.open(account.id, origin, rows.attributes, jsonRowsOf(rows));
  return { kind: 'object', object: { res: handle } };
}

/** EXPLAIN needs the same privileges as its query, and reads no rows. */
function snapshotOf(handle: string, { handles, account, tables }: Request): Promise<Snapshot> {
  return handles.use(account, handle, (sql) => rowsOf(tables.destination, `EXPLAIN ${sql}`));
}

function names(items: readonly string[]): Answer {
  return { kind: 'names', items };
}
