import { type ErrorName, SqlError } from '../../core/errors.js';
import { didYouMean } from '../../core/suggest.js';
import type { ColumnDeclaration, ColumnRole, Name } from '../../sql/parse/statement-tree.js';
import { changeCompression } from '../catalog/compression.js';
import type { ColumnDefinition, TableDefinition } from '../catalog/definitions.js';
import { checkType } from '../catalog/table-rules.js';

type Columns = Pick<TableDefinition, 'name' | 'columns' | 'tags'>;

export function defineColumn(role: ColumnRole, declaration: ColumnDeclaration, id: number): ColumnDefinition {
  const { name, type, compression, span } = declaration;
  checkType(role, declaration, span.start);
  if (Object.keys(compression).length === 0) return { id, name, type };
  return { id, name, type, compression: changeCompression({ type }, compression, span.start) };
}

export function listOf(table: Columns, role: ColumnRole): readonly ColumnDefinition[] {
  return role === 'tag' ? table.tags : table.columns;
}

/** TDengine's code for a missing name depends on the statement, so the caller gives it. */
export function findColumn(table: Columns, role: ColumnRole, { name, span }: Name, error: ErrorName): ColumnDefinition {
  const found = listOf(table, role).find((column) => column.name === name);
  if (found !== undefined) return found;
  const otherRole = role === 'tag' ? 'column' : 'tag';
  const isOfOtherRole = listOf(table, otherRole).some((column) => column.name === name);
  const names = listOf(table, role).map((column) => column.name);
  const advice = isOfOtherRole ? `; it is a ${otherRole}` : didYouMean(name, names);
  throw new SqlError(error, `\`${table.name}\` has no ${role} \`${name}\`${advice}`, span.start);
}

export function duplicateName({ name, span }: Name): SqlError {
  return new SqlError('duplicateColumn', `\`${name}\` is given twice`, span.start);
}
