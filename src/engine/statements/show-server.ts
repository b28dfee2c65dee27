import type { ResultSet } from '../../core/backend.js';
import { INT } from '../../core/types.js';
import type { Name, StatementOf } from '../../sql/parse/statement-tree.js';
import { INS_TSMAS } from '../system/absent.js';
import { isSystemDatabase, LISTINGS } from '../system/databases.js';
import { INS_DNODE_VARIABLES, INS_VGROUPS, INS_VNODES, NODE_ID, VARIABLES } from '../system/node.js';
import type { ListedTable } from '../system/system-table.js';
import { answerOf } from './answer.js';
import type { AdminContext } from './context.js';
import { likeMatcher } from './like.js';
import { shownDatabase } from './show-names.js';

const AVAILABLE = 1;

export function showListing({ listing }: StatementOf<'showListing'>, context: AdminContext): ResultSet {
  return show(LISTINGS[listing], context);
}

/** A server that can answer is wholly available. */
export function showAlive({ database }: StatementOf<'showAlive'>, context: AdminContext): ResultSet {
  if (database !== undefined) enteredDatabase({ database }, context);
  return answerOf({ status: INT }, [[AVAILABLE]]);
}

export function showVgroups(statement: StatementOf<'showVgroups'>, context: AdminContext): ResultSet {
  const database = enteredDatabase(statement, context);
  return show(INS_VGROUPS, context, { column: 'db_name', admits: (name) => name === database });
}

export function showTsmas(statement: StatementOf<'showTsmas'>, context: AdminContext): ResultSet {
  enteredDatabase(statement, context);
  return show(INS_TSMAS, context);
}

export function showVnodes({ dnode }: StatementOf<'showVnodes'>, context: AdminContext): ResultSet {
  return show(INS_VNODES, context, { column: 'dnode_id', admits: (id) => dnode === undefined || id === String(dnode) });
}

export function showVariables({ of, like }: StatementOf<'showVariables'>, context: AdminContext): ResultSet {
  const matches = likeMatcher(like, context.options);
  if (typeof of !== 'bigint') return show(VARIABLES, context, { column: 'name', admits: matches });
  return show(INS_DNODE_VARIABLES, context, {
    column: 'name',
    admits: (name) => of === BigInt(NODE_ID) && matches(name),
  });
}

/** Keeps the rows whose cell in one column passes a test. */
interface Filter {
  readonly column: string;
  admits(cell: string): boolean;
}

function show(table: ListedTable, context: AdminContext, filter?: Filter): ResultSet {
  if (table.needsSysinfo) context.permissions.requireSwitch('sysinfo');
  const rows = table.rows(context);
  if (filter === undefined) return answerOf(table.columns, rows);
  const at = Object.keys(table.columns).indexOf(filter.column);
  const admitted = rows.filter((row) => filter.admits(String(row[at])));
  return answerOf(table.columns, admitted);
}

/** The database that the SHOW is about. Refuses one in which the user has no right. */
function enteredDatabase(statement: { database: Name | undefined }, context: AdminContext): string {
  const name = shownDatabase(statement, context);
  if (!isSystemDatabase(name)) {
    context.permissions.requireEntry(context.relations.database({ name, span: statement.database?.span }).definition);
  }
  return name;
}
