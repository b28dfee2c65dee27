import type { ResultColumn } from '../../core/backend.js';
import { SqlError, withPosition } from '../../core/errors.js';
import { parseQuery } from '../../sql/parse/statement.js';
import type { StatementOf } from '../../sql/parse/statement-tree.js';
import type { ViewDefinition } from '../catalog/definitions.js';
import { describeQuery } from '../query/index.js';
import { type AdminContext, commit } from './context.js';
import { nameTaken } from './create-table.js';
import { whatItIs } from './kinds.js';

export function createView(statement: StatementOf<'createView'>, context: AdminContext): Promise<void> {
  const { view: name, query } = statement;
  return commit(context, () => {
    const catalog = context.relations.databaseOf(name);
    const database = catalog.definition.name;
    context.permissions.require('write', catalog.definition);
    const existing = catalog.find(name.name);
    if (existing !== undefined && !(existing.kind === 'view' && statement.orReplace)) throw nameTaken(name, existing);

    const columns = describeQuery(query, context.text, insideView(database, name.name, context));
    const twice = columns.find((column, at) => columns.findIndex((other) => other.name === column.name) < at);
    if (twice) throw new SqlError('duplicateColumn', `the view has two columns named \`${twice.name}\`: alias one`);

    const view: ViewDefinition = {
      name: name.name,
      query: context.text.slice(query.span.start, query.span.end),
      // A view that is replaced keeps its grants.
      createdAt: existing?.view.createdAt ?? Date.now(),
      owner: context.permissions.user.name,
    };
    return [{ kind: 'defineView', database, view }];
  });
}

export function dropView({ name, ifExists }: StatementOf<'dropView'>, context: AdminContext): Promise<void> {
  return commit(context, () => {
    const catalog = context.relations.databaseOf(name);
    const entry = context.relations.entry(catalog, name, 'write');
    if (entry?.kind === 'view') return [{ kind: 'dropView', database: catalog.definition.name, name: name.name }];
    if (ifExists) return [];
    if (entry === undefined) throw context.relations.notFound(name);
    throw new SqlError('tableNotFound', `${whatItIs(name.name, entry)}, not a view`, name.span.start);
  });
}

/** The columns that the view has now, which follow its tables. */
export function columnsOfView(database: string, view: ViewDefinition, context: AdminContext): readonly ResultColumn[] {
  try {
    return describeQuery(parseQuery(view.query), view.query, insideView(database, view.name, context));
  } catch (error) {
    throw withPosition(error, view.query);
  }
}

function insideView(database: string, name: string, context: AdminContext): AdminContext {
  const relations = context.relations.insideView(database, name);
  return { ...context, session: { ...context.session, database }, relations };
}
