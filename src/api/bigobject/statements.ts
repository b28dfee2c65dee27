import { withoutPosition, withPosition } from '../../core/errors.js';
import { translateQuery } from '../../sql/bigobject/queries.js';
import { parseBigObject, type Statement, type StatementOf } from '../../sql/bigobject/statement.js';
import { quoteName } from '../../sql/names.js';
import { KEEP_FOREVER_DAYS } from '../destination/databases.js';
import { rowsOf } from '../destination/destination.js';
import { type Answer, description, jsonRowsOf, pagesOfQuery, pagesOfScan } from './answers.js';
import { buildAssociation, type Change, createTable, dropTable, insert, trim, update } from './changes.js';
import type { Handles } from './handles.js';
import type { Turns } from './turns.js';

export interface Request extends Change {
  readonly user: string;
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

  scan: (scan, { handles, user, pageSize }) => ({
    kind: 'pages',
    pages: pagesOfScan(handles.use(user, scan.handle), scan, pageSize),
  }),
  describeHandle: ({ handle }, { handles, user }) => {
    const { attributes, rowCount } = handles.use(user, handle);
    return description({ name: handle, attributes, key: [] }, rowCount);
  },
  listHandles: (_, { handles, user }) => ({ kind: 'handles', items: handles.ids(user) }),
  dropHandle: ({ handle }, { handles, user }) => handles.close(user, handle),
  dropHandles: (_, { handles, user }) => {
    for (const id of handles.ids(user)) handles.close(user, id);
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
  const { tables, wantsHandle, isOnePage, pageSize } = request;
  // One row more tells whether there is a next page.
  const maxRows = isOnePage && !wantsHandle ? BigInt(pageSize + 1) : undefined;
  const rows = await tables.query(await translateQuery(statement.query, { ...request, maxRows }));
  if (!wantsHandle) return { kind: 'pages', pages: pagesOfQuery(rows, pageSize) };
  const handle = await request.handles.open(request.user, rows.attributes, jsonRowsOf(rows));
  return { kind: 'object', object: { res: handle } };
}

function names(items: readonly string[]): Answer {
  return { kind: 'names', items };
}
