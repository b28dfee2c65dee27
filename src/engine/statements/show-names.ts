import type { ResultSet } from '../../core/backend.js';
import { SqlError } from '../../core/errors.js';
import { varchar } from '../../core/types.js';
import type { StatementOf } from '../../sql/parse/statement-tree.js';
import { identityOf } from '../access/grants.js';
import type { CatalogEntry } from '../catalog/catalog.js';
import { isSystemDatabase, SYSTEM_DATABASE_NAMES, visibleSystemTables } from '../system/databases.js';
import { visibleDatabases } from '../system/system-table.js';
import { answerOf } from './answer.js';
import type { AdminContext } from './context.js';
import { likeMatcher } from './like.js';

type ShowNames = StatementOf<'showNames'>;

const LISTS: Readonly<Record<ShowNames['which'], { column: string; kinds: readonly CatalogEntry['kind'][] }>> = {
  tables: { column: 'table_name', kinds: ['normal', 'subtable'] },
  normal: { column: 'table_name', kinds: ['normal'] },
  child: { column: 'table_name', kinds: ['subtable'] },
  stables: { column: 'stable_name', kinds: ['supertable'] },
  views: { column: 'view_name', kinds: ['view'] },
};

export function showDatabases({ which }: StatementOf<'showDatabases'>, context: AdminContext): ResultSet {
  const system = which === 'user' ? [] : SYSTEM_DATABASE_NAMES;
  const stored = which === 'system' ? [] : visibleDatabases(context).map(({ definition }) => definition.name);
  return answerOf(
    { name: varchar(64) },
    [...system, ...stored].map((name) => [name]),
  );
}

export function showNames(statement: ShowNames, context: AdminContext): ResultSet {
  const matches = likeMatcher(statement.like, context.options);
  const rows = namesOf(statement, context)
    .filter(matches)
    .map((name) => [name]);
  return answerOf({ [LISTS[statement.which].column]: varchar(192) }, rows);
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
  if (isSystemDatabase(name)) return statement.which === 'tables' ? visibleSystemTables(name, permissions) : [];
  const catalog = relations.database({ name, span: statement.database?.span });
  permissions.requireEntry(catalog.definition);
  const { kinds } = LISTS[statement.which];
  return [...catalog.names()].filter((candidate) => {
    const entry = catalog.find(candidate);
    return entry && kinds.includes(entry.kind) && permissions.may('see', catalog.definition, identityOf(entry));
  });
}
