import { SqlError } from '../../../core/errors.js';
import { didYouMean } from '../../../core/suggest.js';
import type { OverClause, PseudoColumn } from '../../parse/query-tree.js';
import type { Column, Expr } from '../../plan/expr.js';
import type { TimeRange } from '../../plan/plan.js';
import type { Field, QueryContext } from '../analysis.js';
import type { Rows, SourceTable } from '../sources/rows.js';
import { isRangeColumn, rangeValueInRow } from './query-range.js';

/** The pseudo-columns that a SELECT's own clauses define. */
export type ClauseColumn = Exclude<PseudoColumn, 'tbname' | '_rowts' | '_c0'>;

export interface Alias {
  readonly name: string;
  readonly value: Expr;
}

/** What the names in one clause stand for. */
export interface Scope {
  readonly context: QueryContext;
  /** As the user would spell it, for messages. */
  readonly clause: string;
  readonly tables: readonly SourceTable[];
  readonly time?: Column;
  /** Whether the clause is computed after the rows are grouped, so that it may call any function. */
  readonly seesGroups: boolean;
  readonly aliases?: readonly Alias[];
  /** Whether an alias wins over a column of the same name. */
  readonly prefersAliases?: boolean;
  readonly clauseColumn?: (name: ClauseColumn) => Expr | undefined;
  /** The times that WHERE leaves, in a clause of single rows that comes after it. */
  readonly range?: TimeRange;
  readonly namedWindows?: ReadonlyMap<string, OverClause>;
}

/** The scope of a clause that sees one row at a time. */
export function rowScope(
  { tables, time }: Pick<Rows, 'tables' | 'time'>,
  clause: string,
  context: QueryContext,
): Scope {
  return { context, clause, tables, time, seesGroups: false };
}

export function resolveColumn(table: string | undefined, name: string, scope: Scope): Expr {
  const found = findColumn(table, name, scope);
  if (found) return found;
  const fields = tablesNamed(table, scope).flatMap(fieldsOf);
  const names = fields.filter((field) => field.isNamed).map((field) => field.name);
  const isUnnamed = fields.some((field) => field.name === name);
  const advice = isUnnamed ? '; give it an alias in the subquery' : didYouMean(name, names);
  throw new SqlError('unknownColumn', `there is no column \`${name}\`${table ? ` in \`${table}\`` : ''}${advice}`);
}

export function findColumn(table: string | undefined, name: string, scope: Scope): Expr | undefined {
  const findAlias = (): Expr | undefined => (table === undefined ? aliasedValue(name, scope) : undefined);
  const findField = (): Column | undefined => {
    const tables = scope.tables.filter((candidate) => table === undefined || candidate.name === table);
    const isMatch = (field: Field): boolean => field.name === name && field.isNamed;
    const matches = tables.flatMap((candidate) => fieldsOf(candidate).filter(isMatch));
    if (matches.length <= 1) return matches[0]?.column;
    throw new SqlError('ambiguousColumn', `several columns are called \`${name}\`: name its table, or use aliases`);
  };
  const found = scope.prefersAliases ? (findAlias() ?? findField()) : (findField() ?? findAlias());
  return found ?? scope.context.findOuter?.(table, name);
}

export function resolvePseudoColumn(table: string | undefined, name: PseudoColumn, scope: Scope): Expr {
  if (name === 'tbname') return subtableName(table, scope);
  if (name === '_rowts' || name === '_c0') return rowTimestamp(table, scope);
  // The SELECT's own window comes first, and then a subquery's column of that name.
  const found = scope.clauseColumn?.(name) ?? findColumn(table, name, scope);
  if (found) return found;
  if (isRangeColumn(name)) {
    if (scope.range) return rangeValueInRow(name, scope.range);
    throw new SqlError('functionNotAllowed', `${name} cannot stand in ${scope.clause}`);
  }
  if (name === '_irowts' || name === '_irowts_origin' || name === '_isfilled') {
    throw new SqlError('unknownColumn', `${name} needs INTERP and RANGE, and stands in the select list`);
  }
  if (scope.clauseColumn) throw new SqlError('misplacedWindowColumn', `${name} needs a window, such as INTERVAL(1m)`);
  throw new SqlError('misplacedWindowColumn', `${name} cannot stand in ${scope.clause}`);
}

export function tablesNamed(name: string | undefined, { tables }: Scope): readonly SourceTable[] {
  if (name === undefined) return tables;
  const named = tables.filter((table) => table.name === name);
  if (named.length > 0) return named;
  const known = tables.flatMap((table) => table.name ?? []);
  throw new SqlError('tableNotFound', `FROM has no table or alias \`${name}\`${didYouMean(name, known)}`);
}

function fieldsOf(table: SourceTable): readonly Field[] {
  return table.hiddenFields.length > 0 ? [...table.fields, ...table.hiddenFields] : table.fields;
}

function aliasedValue(name: string, { aliases = [] }: Scope): Expr | undefined {
  const values = new Set(aliases.filter((alias) => alias.name === name).map((alias) => alias.value));
  if (values.size <= 1) return [...values][0];
  throw new SqlError('ambiguousColumn', `several selected columns are called \`${name}\``);
}

function subtableName(table: string | undefined, scope: Scope): Expr {
  const tables = tablesNamed(table, scope);
  const stored = tables.flatMap((candidate) => candidate.stored ?? []);
  if (stored.length > 1) throw new SqlError('ambiguousColumn', 'in a join, name the table of tbname, as in a.tbname');
  const ofSystemTable = tables.length === 1 ? tables[0].systemName : undefined;
  const found = stored[0]?.subtableName ?? findColumn(table, 'tbname', scope) ?? ofSystemTable;
  if (found) return found;
  throw new SqlError('noTableName', 'tbname needs a table in FROM, or a subquery that selects tbname');
}

function rowTimestamp(table: string | undefined, scope: Scope): Expr {
  const time = table === undefined ? scope.time : tablesNamed(table, scope)[0].time;
  if (time) return time;
  throw new SqlError('noRowTimestamp', '_rowts needs a table in FROM, or a subquery that selects its timestamp');
}
