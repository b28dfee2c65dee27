import { SqlError } from '../../../core/errors.js';
import type { Expression, OrderKey, Select } from '../../parse/query-tree.js';
import type { Expr } from '../../plan/expr.js';
import { titleOf } from '../../plan/signature.js';
import { findParts, hasOver } from '../../plan/traverse.js';
import type { QueryContext } from '../analysis.js';
import { bind, bindCondition, locating } from '../expressions/bind.js';
import { isGroupCall } from '../expressions/calls.js';
import { checkNotWholeJson, isWholeJson } from '../expressions/json.js';
import { type Alias, rowScope, type Scope } from '../expressions/scope.js';
import { timeColumns } from '../sources/joins.js';
import { filtered } from '../sources/narrowing.js';
import type { Rows } from '../sources/rows.js';
import { intersection, timeRangeOf } from '../sources/time-range.js';
import type { BoundSelect } from './bound-select.js';
import { clauseValue, newClauseColumns } from './clause-columns.js';
import { bindSelectList, type Item } from './select-list.js';

/** Resolves the names in a SELECT's clauses, in the order in which one clause may use the aliases of another. */
export function bindClauses(
  select: Select,
  orderBy: readonly OrderKey[],
  source: Rows,
  context: QueryContext,
): BoundSelect {
  const where = select.where && bindCondition(select.where, rowScope(source, 'WHERE', context));
  const range = where ? intersection(timeColumns(source, where).map((time) => timeRangeOf(where, time))) : {};
  const ofRow = (clause: string): Scope => ({ ...rowScope(source, clause, context), range });

  const earlyKeys = select.partitionBy.map(({ expression }) => bindEarlyKey(expression, select, ofRow('PARTITION BY')));
  const keyAliases = select.partitionBy.flatMap(({ alias }, i): Alias[] => {
    const value = earlyKeys[i];
    return alias && value ? [{ name: alias, value }] : [];
  });

  const clauseColumns = newClauseColumns(context.analysis);
  const ofGroup: Scope = {
    ...ofRow('the select list'),
    seesGroups: true,
    aliases: keyAliases,
    clauseColumn: (name) => clauseValue(name, select, clauseColumns, range),
    namedWindows: select.namedWindows,
  };
  const items = bindSelectList(select.items, ofGroup);
  const aliases = allAliases(items, keyAliases);

  const bindKey = (expression: Expression, clause: string): Expr => {
    const key = bindPositional(expression, items, { ...ofRow(clause), aliases });
    return locating(expression, () => checkedKey(key, clause));
  };
  const keys = [
    ...select.partitionBy.map(({ expression }, i) => earlyKeys[i] ?? bindKey(expression, 'PARTITION BY')),
    ...select.groupBy.map((expression) => bindKey(expression, 'GROUP BY')),
  ];
  const ofOrder: Scope = { ...ofGroup, clause: 'ORDER BY', aliases, prefersAliases: true };
  const results = {
    items: items.map((item) => item.value),
    having: select.having && bindHaving(select.having, { ...ofGroup, clause: 'HAVING', aliases }),
    orderBy: orderBy.map(({ expression }) => bindOrderKey(expression, items, ofOrder)),
  };
  const rows = { ...source, plan: filtered(source.plan, where) };
  return { select, context, rows, where, range, keys, items, results, clauseColumns };
}

/** Undefined for a key that must wait for the select list: an item's alias, or its position. */
function bindEarlyKey(key: Expression, select: Select, scope: Scope): Expr | undefined {
  const isAlias = key.kind === 'column' && select.items.some((item) => item.alias === key.name);
  if (isAlias || key.kind === 'integer') return undefined;
  return locating(key, () => checkedKey(bind(key, scope), scope.clause));
}

/** A select item's alias hides a key's of the same name. */
function allAliases(items: readonly Item[], keyAliases: readonly Alias[]): Alias[] {
  const aliased = items.filter((item) => item.hasAlias);
  return [...aliased, ...keyAliases.filter((key) => !aliased.some((item) => item.name === key.name))];
}

function bindHaving(condition: Expression, scope: Scope): Expr {
  const having = bindCondition(condition, scope);
  if (!hasOver(having)) return having;
  const message = 'OVER cannot stand in HAVING: select it in a subquery';
  throw new SqlError('functionNotAllowed', message, condition.span.start);
}

function checkedKey(key: Expr, clause: string): Expr {
  const [call] = findParts([key], isGroupCall);
  if (call) throw new SqlError('misplacedAggregate', `${titleOf(call.signature)} cannot be a key of ${clause}`);
  if (hasOver(key)) throw new SqlError('functionNotAllowed', `OVER cannot be a key of ${clause}`);
  if (isWholeJson(key)) {
    throw new SqlError('jsonInGrouping', `${clause} takes one key of the JSON tag, as in tag->'key'`);
  }
  return key;
}

function bindOrderKey(key: Expression, items: readonly Item[], scope: Scope): Expr {
  // A bare name may be that of a selected column, where the tables have several of that name.
  const isBareName = key.kind === 'column' && key.table === undefined;
  const selected = isBareName ? items.filter((item) => item.isNamed) : [];
  const hasSelected = isBareName && selected.some((item) => item.name === key.name);
  const value = bindPositional(key, items, hasSelected ? { ...scope, aliases: selected } : scope);
  locating(key, () => checkNotWholeJson(value));
  return value;
}

/** A whole number stands for the select item in that place. */
export function bindPositional(key: Expression, items: readonly Alias[], scope: Scope): Expr {
  if (key.kind !== 'integer' || key.value < 0n) return bind(key, scope);
  const item = items[Number(key.value) - 1];
  if (item) return item.value;
  const message = `${scope.clause} ${key.value} is not a place in the select list, which has 1 to ${items.length}`;
  throw new SqlError('invalidPosition', message, key.span.start);
}
