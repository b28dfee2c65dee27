import type { ResultSet } from '../../core/backend.js';
import type { Value } from '../../core/batch.js';
import { SqlError } from '../../core/errors.js';
import { varchar } from '../../core/types.js';
import type { StatementOf } from '../../sql/parse/statement-tree.js';
import { identityOf } from '../access/grants.js';
import type { CatalogEntry } from '../catalog/catalog.js';
import { isSystemDatabase } from '../system/databases.js';
import { INS_VIEWS } from '../system/schemas.js';
import { visibleDatabases, visibleSystemTables } from '../system/system-table.js';
import { answerOf } from './answer.js';
import type { AdminContext } from './context.js';
import { likeMatcher } from './like.js';

type ShowNames = StatementOf<'showNames'>;

const LISTED_KINDS: Readonly<Record<ShowNames['which'], readonly CatalogEntry['kind'][]>> = {
  tables: ['normal', 'subtable'],
  normal: ['normal'],
  child: ['subtable'],
  stables: ['supertable'],
  views: ['view'],
};

export function showDatabases({ which }: StatementOf<'showDatabases'>, context: AdminContext): ResultSet {
  const system = which === 'user' ? [] : context.systemDatabases.keys();
  const stored = which === 'system' ? [] : visibleDatabases(context).map(({ definition }) => definition.name);
  const rows = [...system, ...stored].map((name) => [name]);
  return answerOf({ name: varchar(64) }, rows);
}

export function showNames(statement: ShowNames, context: AdminContext): ResultSet {
  const names = namesOf(statement, context).filter(likeMatcher(statement.like, context.options));
  if (statement.which === 'views') {
    const [database, listed] = [shownDatabase(statement, context), new Set<Value>(names)];
    const views = INS_VIEWS.rows(context).filter(([view, itsDatabase]) => itsDatabase === database && listed.has(view));
    return answerOf(INS_VIEWS.columns, views);
  }
  const rows = names.map((name) => [name]);
  return answerOf({ [statement.which === 'stables' ? 'stable_name' : 'table_name']: varchar(192) }, rows);
}

/** The database that a SHOW names, or else the current one. */
export function shownDatabase({ database }: Pick<ShowNames, 'database'>, context: AdminContext): string {
  const name = database?.name ?? context.session.database;
  if (name !== undefined) return name;
  const advice = 'write it as in SHOW power.TABLES, or name a database that exists in the URL, as in /rest/sql/power';
  throw new SqlError('syntax', `no database is given: ${advice}`);
}

function namesOf(statement: ShowNames, context: AdminContext): string[] {
  const { permissions, relations } = context;
  const name = shownDatabase(statement, context);
  if (isSystemDatabase(name)) {
    return statement.which === 'tables' ? visibleSystemTables(context, name).map((table) => table.name) : [];
  }
  const catalog = relations.database({ name, span: statement.database?.span });
  permissions.requireEntry(catalog.definition);
  const kinds = LISTED_KINDS[statement.which];
  return [...catalog.names()].filter((candidate) => {
    const entry = catalog.find(candidate);
    return entry && kinds.includes(entry.kind) && permissions.may('see', catalog.definition, identityOf(entry));
  });
}
