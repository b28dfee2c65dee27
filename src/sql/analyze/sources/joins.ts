import { SqlError } from '../../../core/errors.js';
import { BOOL, TIMESTAMP } from '../../../core/types.js';
import type { Source } from '../../parse/query-tree.js';
import { conjunctsOf } from '../../plan/conditions.js';
import { type Column, constant, type Expr, isOperation, operation } from '../../plan/expr.js';
import type { Join, NearbyJoin, SortKey } from '../../plan/plan.js';
import { subtableColumns } from '../../plan/scans.js';
import { readsOuter } from '../../plan/traverse.js';
import { ascending, type QueryContext } from '../analysis.js';
import { extended } from '../computed.js';
import { bindCondition } from '../expressions/bind.js';
import { rowScope } from '../expressions/scope.js';
import { withSubqueriesInSides } from './join-subqueries.js';
import { nearbyJoin } from './nearby-joins.js';
import { type Rows, soleTable } from './rows.js';

export type JoinSource = Source & { readonly kind: 'join' };

/** Beyond this, DuckDB takes many seconds to choose the order of the joins. */
const MAX_TABLES = 32;

export function joinRows(
  source: JoinSource,
  [left, right]: readonly [Rows, Rows],
  hasWhere: boolean,
  context: QueryContext,
): Rows {
  checkClauses(source, hasWhere);
  checkNamesDiffer(source, left, right);
  if (left.tables.length + right.tables.length > MAX_TABLES) {
    throw new SqlError('invalidJoin', `a FROM clause joins at most ${MAX_TABLES} tables`, source.right.span.start);
  }
  // A RIGHT join is the LEFT join of the two sides the other way round.
  const [driving, driven] = source.side === 'right' ? [right, left] : [left, right];
  const joined = {
    tables: [...left.tables, ...right.tables],
    columns: [...left.columns, ...right.columns],
    time: driving.time,
    order: [...inTimeOrder(driving), ...inTimeOrder(driven)],
    timeOrder: driving.timeOrder,
  };
  const condition = source.on && bindCondition(source.on, rowScope(joined, 'ON', context));
  if (condition && joinType(source) !== 'inner' && readsOuter(condition)) {
    const advice = 'move that condition into a subquery of the FROM clause';
    const message = `only an inner join's ON can read the query around its own: ${advice}`;
    throw new SqlError('unsupportedJoinCondition', message, source.on?.span.start);
  }

  if (source.variant === 'asof' || source.variant === 'window') {
    const plan = nearbyJoin(source, driving, driven, condition, context);
    const joinWindow = {
      row: plan.leftRow,
      columns: [...driving.columns, ...settledBy(plan, driven)],
      time: driven.time as Column,
    };
    return source.variant === 'window' ? { ...joined, plan, joinWindow } : { ...joined, plan };
  }

  const type = joinType(source);
  const join: Join = { kind: 'join', type, left: driving, right: driven, condition: condition ?? constant(true, BOOL) };
  const plan = type === 'inner' ? join : withSubqueriesInSides(join, context.analysis, source.span.start);
  if (type !== 'full' || left.time === undefined || right.time === undefined) return { ...joined, plan };

  // Either side of a full join may be missing, so its rows are in the order of whichever time they have.
  const time = context.analysis.column(TIMESTAMP);
  const eitherTime = operation('least', [left.time, right.time], TIMESTAMP);
  return {
    ...joined,
    plan: extended(plan, [{ column: time, value: eitherTime }]),
    columns: [...joined.columns, time],
    time,
    order: [ascending(time), { ...ascending(left.time), nullsFirst: false }, ...joined.order],
  };
}

/** The columns that all the matches of one row share: those that ON equates, and the tags of a single subtable. */
function settledBy({ keys }: NearbyJoin, driven: Rows): Column[] {
  const table = soleTable(driven);
  const tags = table?.relation.subtableId === undefined ? [] : subtableColumns(table);
  return [...keys.map(([, key]) => key).filter((key) => key.kind === 'column'), ...tags];
}

/** The rows' timestamp, and those that an inner join or WHERE holds equal to it. */
export function timeColumns({ plan, time }: Rows, where: Expr): Column[] {
  if (time === undefined) return [];
  const on = plan.kind === 'join' && plan.type === 'inner' ? plan.condition : undefined;
  const equalities = [...conjunctsOf(on), ...conjunctsOf(where)].filter((part) => isOperation(part, '='));
  const equated = equalities.flatMap(({ args }) => (args.includes(time) ? args : []));
  return [...new Set([time, ...equated.filter((value) => value.kind === 'column')])];
}

/** Puts time first, since a join interleaves the subtables of a supertable. */
function inTimeOrder({ order, time, timeOrder }: Rows): readonly SortKey[] {
  if (timeOrder === 'none') return order;
  return [...order.filter((key) => key.column === time), ...order.filter((key) => key.column !== time)];
}

function joinType({ side, variant }: JoinSource): Join['type'] {
  if (variant === 'semi' || variant === 'anti') return variant;
  if (side === 'left' || side === 'right') return 'left';
  return side === 'full' ? 'full' : 'inner';
}

function checkClauses(source: JoinSource, hasWhere: boolean): void {
  const { side, variant, on, span } = source;
  const isNearby = variant === 'asof' || variant === 'window';
  if (source.limit !== undefined && !isNearby) {
    throw new SqlError('invalidOperation', 'JLIMIT belongs to ASOF and WINDOW joins only', span.start);
  }
  if ((source.windowOffset !== undefined) !== (variant === 'window')) {
    const message = 'a WINDOW JOIN needs WINDOW_OFFSET(start, end), and no other join takes it';
    throw new SqlError('invalidOperation', message, span.start);
  }
  if (on !== undefined || isNearby || side === 'cross') return;
  const isInner = side === 'comma' || side === 'inner';
  const joinsSubquery = source.left.kind === 'subquery' || source.right.kind === 'subquery';
  if (isInner && (hasWhere || joinsSubquery)) return;
  const message = 'this join has no condition: add ON, or write CROSS JOIN to pair every row with every other';
  throw new SqlError('crossJoin', message, span.start);
}

function checkNamesDiffer(source: JoinSource, left: Rows, right: Rows): void {
  const twice = right.tables.find(({ name }) => name !== undefined && left.tables.some((table) => table.name === name));
  if (twice === undefined) return;
  const message = `two tables are called \`${twice.name}\`: give each its own alias`;
  throw new SqlError('duplicateAlias', message, source.right.span.start);
}
