import type { Outcome } from '../../core/backend.js';
import { SqlError } from '../../core/errors.js';
import type { Statement, StatementOf } from '../../sql/parse/statement-tree.js';
import { runDelete, runQuery } from '../query/index.js';
import { alterTable } from './alter-table.js';
import type { AdminContext } from './context.js';
import { createTable } from './create-table.js';
import { alterDatabase, createDatabase, dropDatabase, maintain, use } from './databases.js';
import { describe } from './describe.js';
import { dropSupertable, dropTables } from './drop-table.js';
import { explain } from './explain.js';
import { createFunction, dropFunction } from './functions.js';
import { createIndex, dropIndex } from './indexes.js';
import { showCreateDatabase, showCreateTable } from './show-create.js';
import { showDatabases, showNames } from './show-names.js';
import { showAlive, showListing, showTsmas, showVariables, showVgroups, showVnodes } from './show-server.js';
import { showIndexes, showTableTags, showTags } from './show-tags.js';
import { alterUser, createUser, dropUser, grant, revoke } from './users.js';
import { createView, dropView } from './views.js';

/** A statement that returns nothing is answered with no rows affected. */
type Runner<Kind extends Statement['kind']> = (
  statement: StatementOf<Kind>,
  context: AdminContext,
) => Outcome | Promise<Outcome> | Promise<void> | void;

const RUNNERS: { readonly [Kind in Statement['kind']]: Runner<Kind> } = {
  query: ({ query }, context) => runQuery(query, context.text, context),
  explain,
  delete: async ({ table, where }, context) => {
    return { kind: 'affected', rowCount: await runDelete(table, where, context.text, context) } as const;
  },
  killQuery,
  // No answer is ever cached.
  resetQueryCache: () => undefined,

  createDatabase,
  alterDatabase,
  dropDatabase,
  use,
  flush: maintain,
  trim: maintain,
  compact: maintain,

  createTable,
  alterTable,
  dropTables,
  dropSupertable,
  createIndex,
  dropIndex,
  createView,
  dropView,
  createFunction,
  dropFunction,

  createUser,
  alterUser,
  dropUser,
  grant,
  revoke,

  describe,
  showCreateDatabase,
  showCreateTable,
  showDatabases,
  showNames,
  showTags,
  showTableTags,
  showIndexes,
  showAlive,
  showVgroups,
  showVnodes,
  showTsmas,
  showVariables,
  showListing,
};

export async function runStatement(statement: Statement, context: AdminContext): Promise<Outcome> {
  const run = RUNNERS[statement.kind] as Runner<Statement['kind']>;
  return (await run(statement, context)) ?? { kind: 'affected', rowCount: 0 };
}

/** These are timed, listed by SHOW QUERIES and can be killed. Any other statement may hold a password. */
export function touchesRows({ kind }: Statement): boolean {
  return kind === 'query' || kind === 'explain' || kind === 'delete' || kind === 'showTableTags';
}

function killQuery({ id }: StatementOf<'killQuery'>, { queries, permissions }: AdminContext): void {
  const query = queries.all().find(({ killId, user }) => killId === id && permissions.mayWatch(user));
  if (query === undefined) throw new SqlError('queryNotFound', 'no running query has that kill_id: see SHOW QUERIES');
  query.stop(new SqlError('queryKilled', `the query was killed by \`${permissions.user.name}\``));
}
