import { SqlError } from '../../../core/errors.js';
import { monthsOf } from '../../../core/time/duration.js';
import { isFloating, isNumeric } from '../../../core/types.js';
import type { FrameBound, OverClause } from '../../parse/query-tree.js';
import type { Call, Constant, Expr, FrameEdge, Over } from '../../plan/expr.js';
import { titleOf } from '../../plan/signature.js';
import { hasOver, readsOuter } from '../../plan/traverse.js';
import { bind } from './bind.js';
import type { Scope } from './scope.js';

const SIDES: readonly FrameEdge['side'][] = ['preceding', 'current', 'following'];

export function withOver(call: Call, over: OverClause | string, scope: Scope): Call {
  const clause = typeof over === 'string' ? scope.namedWindows?.get(over) : over;
  if (clause === undefined) throw new SqlError('syntax', `no WINDOW clause defines \`${over}\``);
  const partitionKeys = clause.partitionBy.map((key) => bind(key, scope));
  const sortKeys = clause.orderBy.map((key) => bind(key.expression, scope));
  if ([...partitionKeys, ...sortKeys].some(hasOver)) {
    throw new SqlError('nestedAggregate', 'OVER cannot stand inside OVER');
  }
  if ([...call.args, ...partitionKeys, ...sortKeys].some(readsOuter)) {
    const advice = 'compute that value in a subquery of its FROM clause';
    throw new SqlError('functionNotAllowed', `a function with OVER cannot read the query around its own: ${advice}`);
  }
  if (call.signature.needs && scope.time === undefined) {
    const message = `${titleOf(call.signature)} needs the subquery to select its timestamp`;
    throw new SqlError('timelineRequired', message);
  }
  const time = call.signature.needs && scope.time ? [scope.time] : [];
  return {
    ...call,
    args: [...call.args, ...partitionKeys, ...sortKeys, ...time],
    over: {
      partitionKeyCount: partitionKeys.length,
      directions: clause.orderBy.map(({ descending, nullsFirst }) => ({ descending, nullsFirst })),
      frame: clause.frame && frameOf(clause.frame, sortKeys, scope),
    },
  };
}

function frameOf(frame: NonNullable<OverClause['frame']>, sortKeys: readonly Expr[], scope: Scope): Over['frame'] {
  const edgeOf = (bound: FrameBound): FrameEdge => {
    if (bound.side === 'current' || bound.distance === undefined) return { side: bound.side };
    const distance = bind(bound.distance, scope) as Constant;
    checkDistance(frame.unit, distance, sortKeys);
    return { side: bound.side, distance };
  };
  const [start, end] = [edgeOf(frame.start), edgeOf(frame.end)];
  const isUnbounded = (edge: FrameEdge, side: FrameEdge['side']): boolean => edge.side === side && !edge.distance;
  const isBackwards = SIDES.indexOf(start.side) > SIDES.indexOf(end.side);
  if (isBackwards || isUnbounded(start, 'following') || isUnbounded(end, 'preceding')) {
    throw new SqlError('syntax', 'the frame starts after it ends');
  }
  return { unit: frame.unit, start, end };
}

function checkDistance(unit: 'rows' | 'range', { type, duration }: Constant, sortKeys: readonly Expr[]): void {
  if (unit === 'rows') {
    if (duration || type.name !== 'BIGINT') {
      throw new SqlError('wrongValueType', 'ROWS counts whole rows: for a duration, write RANGE');
    }
    return;
  }
  const [key] = sortKeys;
  if (sortKeys.length !== 1 || !(isNumeric(key.type) || key.type.name === 'TIMESTAMP')) {
    throw new SqlError('wrongValueType', 'RANGE with a distance needs ORDER BY one number or timestamp');
  }
  if (duration && (key.type.name !== 'TIMESTAMP' || monthsOf(duration) !== undefined)) {
    throw new SqlError('wrongValueType', 'a duration in RANGE needs ORDER BY a timestamp, and a unit of fixed length');
  }
  if (isFloating(type) && key.type.name === 'TIMESTAMP') {
    throw new SqlError('wrongValueType', 'RANGE counts whole ticks');
  }
}
