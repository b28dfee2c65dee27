import { SqlError } from '../../../core/errors.js';
import { BIGINT, BOOL, TIMESTAMP } from '../../../core/types.js';
import type { Expression, OrderKey, Select } from '../../parse/query-tree.js';
import { type Column, constant, type Expr, operation } from '../../plan/expr.js';
import type { Plan, TimeRange } from '../../plan/plan.js';
import { findParts, hasOver } from '../../plan/traverse.js';
import type { Analysis, QueryContext, Sequence } from '../analysis.js';
import { bind, bindCondition, locating } from '../expressions/bind.js';
import { isGroupCall, titleOf } from '../expressions/calls.js';
import { checkNotWholeJson, isWholeJson } from '../expressions/json.js';
import { type Alias, type ClauseColumn, rowScope, type Scope } from '../expressions/scope.js';
import { timeColumns } from '../sources/joins.js';
import { filtered } from '../sources/narrowing.js';
import type { Rows } from '../sources/rows.js';
import { intersection, timeRangeOf } from '../sources/time-range.js';
import { bindSelectList, type Item } from './select-list.js';

/** The expressions that are computed last. Each step of a SELECT rewrites them in terms of its own columns. */
export interface Results {
  readonly items: readonly Expr[];
  readonly having: Expr | undefined;
  readonly orderBy: readonly Expr[];
}

/** The columns behind `_wstart`, `_irowts` and their like. The step that they belong to computes them. */
export interface ClauseColumns {
  readonly windowStart: Column;
  readonly windowEnd: Column;
  readonly point: Column;
  readonly origin: Column;
  readonly isFilled: Column;
}

/** A SELECT with its names resolved, before it is known what kind of SELECT it is. */
export interface BoundSelect {
  readonly select: Select;
  readonly context: QueryContext;
  /** Already filtered by WHERE. */
  readonly rows: Rows;
  readonly where: Expr | undefined;
  /** The times that WHERE leaves. */
  readonly range: TimeRange;
  /** Those of PARTITION BY, and then those of GROUP BY. */
  readonly keys: readonly Expr[];
  readonly items: readonly Item[];
  readonly results: Results;
  readonly clauseColumns: ClauseColumns;
}

/** The rows of a SELECT before HAVING, DISTINCT, ORDER BY and LIMIT. */
export interface Step extends Sequence {
  readonly plan: Plan;
  readonly results: Results;
  /** What SLIMIT counts, and LIMIT counts within. */
  readonly groupKeys: readonly Column[];
}

export function allResults({ items, having, orderBy }: Results): Expr[] {
  return [...items, ...(having ? [having] : []), ...orderBy];
}

export function mapResults({ items, having, orderBy }: Results, change: (expr: Expr) => Expr): Results {
  const each = (expr: Expr): Expr => change(expr);
  return { items: items.map(each), having: having && change(having), orderBy: orderBy.map(each) };
}

export function bindClauses(
  select: Select,
  orderBy: readonly OrderKey[],
  source: Rows,
  context: QueryContext,
): BoundSelect {
  const ofRow = (clause: string): Scope => rowScope(source, clause, context);
  const where = select.where && bindCondition(select.where, ofRow('WHERE'));
  const range = where ? intersection(timeColumns(source, where).map((time) => timeRangeOf(where, time))) : {};
  const partitionKeys = select.partitionBy.map(({ expression, alias }) => {
    const isPosition = expression.kind === 'integer';
    return {
      expression,
      alias,
      value: isPosition ? undefined : bindUnlessAlias(expression, select, ofRow('PARTITION BY')),
    };
  });
  const keyAliases = partitionKeys.flatMap(({ alias, value }): Alias[] =>
    alias && value ? [{ name: alias, value }] : [],
  );

  const clauseColumns = newClauseColumns(context.analysis);
  const ofGroup: Scope = {
    ...ofRow('the select list'),
    seesGroups: true,
    aliases: keyAliases,
    clauseColumn: (name) => clauseValue(name, select, clauseColumns, range),
    namedWindows: select.namedWindows,
  };
  const items = bindSelectList(select.items, ofGroup);
  const aliases = [
    ...items.filter((item) => item.hasAlias),
    ...keyAliases.filter((key) => !items.some((item) => item.hasAlias && item.name === key.name)),
  ];
  const bindKey = (expression: Expression, clause: string): Expr => {
    const key = bindPositional(expression, items, { ...ofRow(clause), aliases });
    return locating(expression, () => checkedKey(key, clause));
  };
  const keys = [
    ...partitionKeys.map(({ expression, value }) => value ?? bindKey(expression, 'PARTITION BY')),
    ...select.groupBy.map((expression) => bindKey(expression, 'GROUP BY')),
  ];
  const having = select.having && bindCondition(select.having, { ...ofGroup, clause: 'HAVING', aliases });
  if (having && hasOver(having)) {
    throw new SqlError(
      'functionNotAllowed',
      'OVER cannot stand in HAVING: select it in a subquery',
      select.having?.span.start,
    );
  }
  const ofOrder: Scope = { ...ofGroup, clause: 'ORDER BY', aliases, prefersAliases: true };
  const results = {
    items: items.map((item) => item.value),
    having,
    orderBy: orderBy.map(({ expression }) => bindOrderKey(expression, items, ofOrder)),
  };
  const rows = { ...source, plan: filtered(source.plan, where) };
  return { select, context, rows, where, range, keys, items, results, clauseColumns };
}

/** A key that is a select item's alias must wait for the select list. */
function bindUnlessAlias(key: Expression, select: Select, scope: Scope): Expr | undefined {
  const isAlias = key.kind === 'column' && select.items.some((item) => item.alias === key.name);
  return isAlias ? undefined : locating(key, () => checkedKey(bind(key, scope), scope.clause));
}

function checkedKey(key: Expr, clause: string): Expr {
  const [call] = findParts([key], isGroupCall);
  if (call) throw new SqlError('misplacedAggregate', `${titleOf(call.signature)} cannot be a key of ${clause}`);
  if (hasOver(key)) throw new SqlError('functionNotAllowed', `OVER cannot be a key of ${clause}`);
  if (isWholeJson(key))
    throw new SqlError('jsonInGrouping', `${clause} takes one key of the JSON tag, as in tag->'key'`);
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

function newClauseColumns(analysis: Analysis): ClauseColumns {
  const timestamp = (): Column => analysis.asRowTimestamp(analysis.column(TIMESTAMP));
  return {
    windowStart: timestamp(),
    windowEnd: timestamp(),
    point: timestamp(),
    origin: timestamp(),
    isFilled: analysis.column(BOOL),
  };
}

function clauseValue(
  name: ClauseColumn,
  select: Select,
  columns: ClauseColumns,
  { from, to }: TimeRange,
): Expr | undefined {
  const unknown = constant(null, TIMESTAMP);
  if (name === '_qstart') return from ?? unknown;
  if (name === '_qend') return to ?? unknown;
  if (name === '_qduration') {
    const between = operation('-', [to ?? unknown, from ?? unknown], BIGINT);
    return operation('+', [between, constant(1n, BIGINT)], BIGINT);
  }
  if (name === '_wstart' || name === '_wend' || name === '_wduration') {
    if (select.window === undefined) return undefined;
    const { windowStart, windowEnd } = columns;
    if (name === '_wduration') return operation('-', [windowEnd, windowStart], BIGINT);
    return name === '_wstart' ? windowStart : windowEnd;
  }
  if (select.range === undefined) return undefined;
  if (name === '_isfilled') return columns.isFilled;
  return name === '_irowts' ? columns.point : columns.origin;
}
