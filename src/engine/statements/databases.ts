import { SqlError } from '../../core/errors.js';
import type { StatementOf } from '../../sql/parse/statement-tree.js';
import { applyOptions } from '../catalog/database-options.js';
import { isSystemDatabase } from '../system/databases.js';
import { type AdminContext, commit } from './context.js';

export function createDatabase(statement: StatementOf<'createDatabase'>, context: AdminContext): Promise<void> {
  const { name, span } = statement.database;
  const { permissions, store } = context;
  return commit(context, () => {
    permissions.requireSwitch('createdb');
    const settings = applyOptions(statement.options);
    if (isSystemDatabase(name)) throw new SqlError('invalidOperation', `\`${name}\` is a system database`, span.start);
    if (store.catalog.database(name) !== undefined) {
      if (statement.ifNotExists) return [];
      throw new SqlError('databaseExists', `database \`${name}\` already exists`, span.start);
    }
    const definition = { name, createdAt: Date.now(), ownerId: permissions.user.id, ...settings };
    return [{ kind: 'defineDatabase', database: name, definition }];
  });
}

export function alterDatabase(statement: StatementOf<'alterDatabase'>, context: AdminContext): Promise<void> {
  return commit(context, () => {
    const before = context.relations.database(statement.database).definition;
    context.permissions.requireOwner(before);
    const definition = { ...before, ...applyOptions(statement.options, before) };
    return [{ kind: 'defineDatabase', database: before.name, definition }];
  });
}

export function dropDatabase(
  { database, ifExists }: StatementOf<'dropDatabase'>,
  context: AdminContext,
): Promise<void> {
  return commit(context, () => {
    const isMissing = context.store.catalog.database(database.name) === undefined && !isSystemDatabase(database.name);
    if (isMissing && ifExists) return [];
    context.permissions.requireOwner(context.relations.database(database).definition);
    return [{ kind: 'dropDatabase', database: database.name }];
  });
}

/** Only checks: the protocol that holds the session is what remembers a current database. */
export function use({ database }: StatementOf<'use'>, { permissions, relations }: AdminContext): void {
  if (!isSystemDatabase(database.name)) permissions.requireEntry(relations.database(database).definition);
}

export function maintain(statement: StatementOf<'flush' | 'trim' | 'compact'>, context: AdminContext): Promise<void> {
  const { store, permissions, relations } = context;
  const { definition } = relations.database(statement.database);
  if (statement.kind === 'flush') {
    permissions.require('write', definition);
    return store.flush(definition.name);
  }
  permissions.requireOwner(definition);
  return statement.kind === 'trim' ? store.expire(definition.name) : store.compact(definition.name);
}
