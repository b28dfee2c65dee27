import type { ResultSet } from '../../core/backend.js';
import { INT } from '../../core/types.js';
import type { Name, StatementOf } from '../../sql/parse/statement-tree.js';
import { INS_TSMAS } from '../system/absent.js';
import { isSystemDatabase, LISTINGS } from '../system/databases.js';
import { INS_DNODE_VARIABLES, INS_VGROUPS, INS_VNODES, NODE_ID, VARIABLES } from '../system/node.js';
import type { ListedTable } from '../system/system-table.js';
import { answerOf, type Row } from './answer.js';
import type { AdminContext } from './context.js';
import { likeMatcher } from './like.js';
import { shownDatabase } from './show-names.js';

const AVAILABLE = 1;

export function showListing({ listing }: StatementOf<'showListing'>, context: AdminContext): ResultSet {
  return show(LISTINGS[listing], context);
}

/** A server that can answer is wholly available. */
export function showAlive({ database }: StatementOf<'showAlive'>, context: AdminContext): ResultSet {
  if (database !== undefined) enter({ database }, context);
  return answerOf({ status: INT }, [[AVAILABLE]]);
}

export function showVgroups(statement: StatementOf<'showVgroups'>, context: AdminContext): ResultSet {
  const database = enter(statement, context);
  return show(INS_VGROUPS, context, ['db_name', (name) => name === database]);
}

export function showTsmas(statement: StatementOf<'showTsmas'>, context: AdminContext): ResultSet {
  enter(statement, context);
  return show(INS_TSMAS, context);
}

export function showVnodes({ dnode }: StatementOf<'showVnodes'>, context: AdminContext): ResultSet {
  return show(INS_VNODES, context, ['dnode_id', (id) => dnode === undefined || id === String(dnode)]);
}

export function showVariables({ of, like }: StatementOf<'showVariables'>, context: AdminContext): ResultSet {
  const matches = likeMatcher(like, context.options);
  if (typeof of !== 'bigint') return show(VARIABLES, context, ['name', matches]);
  return show(INS_DNODE_VARIABLES, context, ['name', (name) => of === BigInt(NODE_ID) && matches(name)]);
}

function show(table: ListedTable, context: AdminContext, filter?: [string, (cell: string) => boolean]): ResultSet {
  if (table.needsSysinfo) context.permissions.requireSwitch('sysinfo');
  const names = Object.keys(table.columns);
  const isWanted = (row: Row): boolean => filter === undefined || filter[1](String(row[names.indexOf(filter[0])]));
  return answerOf(table.columns, table.rows(context).filter(isWanted));
}

function enter(statement: { database: Name | undefined }, context: AdminContext): string {
  const name = shownDatabase(statement, context);
  if (!isSystemDatabase(name)) {
    context.permissions.requireEntry(context.relations.database({ name, span: statement.database?.span }).definition);
  }
  return name;
}
