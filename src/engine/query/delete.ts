import { SqlError } from '../../core/errors.js';
import { analyzeDelete } from '../../sql/analyze/index.js';
import type { Expression, TableName } from '../../sql/parse/query-tree.js';
import { compileRows } from '../compile/index.js';
import type { StatementContext } from '../context.js';
import { SUBTABLE_ID, storedName } from '../storage/layout.js';
import type { Reader } from '../storage/reader.js';
import type { DeletePlan } from '../storage/store.js';
import { requestOf, targetOf } from './request.js';

export function runDelete(
  name: TableName,
  where: Expression | undefined,
  text: string,
  context: StatementContext,
): Promise<number> {
  const planDelete = (reader: Reader): DeletePlan => {
    const relation = context.relations.resolve(name, 'write');
    if (relation.kind !== 'stored') {
      throw new SqlError('invalidOperation', `\`${name.name}\` is not a table of stored rows`, name.span.start);
    }
    const { plan, table, environment, readsValues } = analyzeDelete(relation, where, requestOf(text, context));
    // The count of rows, or an error that quotes a value, would tell what the condition read.
    if (readsValues) context.relations.resolve(name, 'read');
    const keyColumns = table.columns.slice(0, relation.table.hasCompositeKey ? 2 : 1);
    const names = new Map([
      [table.subtableId, SUBTABLE_ID],
      ...keyColumns.map(({ column, schema }) => [column, storedName(schema)] as const),
    ]);
    return { table: relation, keys: compileRows(plan, names, targetOf(environment, reader, context)) };
  };
  return context.store.deleteRows(planDelete, context.session.signal);
}
