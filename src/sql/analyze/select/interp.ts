import { SqlError } from '../../../core/errors.js';
import { isText, TIMESTAMP } from '../../../core/types.js';
import type { Expression, Fill, Select } from '../../parse/query-tree.js';
import { isNull, not } from '../../plan/conditions.js';
import { type Call, constant, type Expr } from '../../plan/expr.js';
import type { Filled, Interp, Plan, Timeline } from '../../plan/plan.js';
import { columnsIn, findParts, fingerprint, isRowless } from '../../plan/traverse.js';
import { ascending } from '../analysis.js';
import { bind, locating } from '../expressions/bind.js';
import { isGroupCall } from '../expressions/calls.js';
import { castTo } from '../expressions/common-type.js';
import { timestampConstant } from '../expressions/literals.js';
import { rowScope } from '../expressions/scope.js';
import { timelineOf } from '../sources/rows.js';
import { allResults, type BoundSelect, rewriteResults, type Step } from './bound-select.js';
import { checkRowCount, fillValues, methodOf } from './fill.js';
import { fixedTicks } from './interval.js';
import { type Keys, keysOf } from './keys.js';

const USAGE = 'INTERP needs RANGE(from, to) EVERY(step) FILL(mode), or RANGE(point) FILL(mode)';

/** A SELECT that gives one row for each partition and point of its RANGE. */
export function interpStep(bound: BoundSelect): Step {
  const { select, rows, clauseColumns } = bound;
  const { interpFill: fill, range } = select;
  if (fill === undefined || range === undefined) throw new SqlError('invalidInterpClause', USAGE, select.span.start);
  const points = pointsOf(range, select, bound);
  const method = methodOf(fill.mode);
  checkFill(fill, points.radius !== undefined, bound);

  const calls = findParts(allResults(bound.results), isGroupCall);
  const selected = findParts(bound.results.items, isGroupCall);
  const takesValues = fill.mode === 'value' || fill.mode === 'value_f' || points.radius !== undefined;
  const fallbacks = fillValues(fill, selected, takesValues, bound);
  const values = selected.map(({ args, type }, i): Filled => {
    return { column: bound.context.analysis.column(type), source: castTo(args[0], type), fallback: fallbacks[i] };
  });

  const keys = keysOf(bound);
  const { point, origin, isFilled } = clauseColumns;
  const replace = (part: Expr): Expr | undefined => {
    if (part === point || part === origin || part === isFilled) return part;
    if (isGroupCall(part)) return valueOfCall(part, calls, values);
    const value = keys.settled(part);
    if (value || part.kind !== 'column') return value;
    const advice = 'put it in INTERP() or in PARTITION BY';
    const message = `\`${part.name ?? 'a column'}\` has no value at a point of INTERP: ${advice}`;
    throw new SqlError('notSingleGroup', message);
  };
  const input = withoutSkippedRows(keys.plan, calls);
  const plan: Plan = {
    kind: 'interp',
    input,
    keys: keys.columns,
    timeline: timelineOf(rows, keys.columns) as Timeline,
    ...points,
    method,
    values,
    point,
    origin,
    isFilled,
    forcedPartitions: method === 'value' ? forcedPartitions(keys, input) : undefined,
  };
  return {
    plan: keys.withTags(plan),
    results: rewriteResults(bound.results, replace),
    groupKeys: keys.columns,
    order: [...keys.columns, point].map(ascending),
    timeOrder: keys.columns.length > 0 ? 'none' : 'ascending',
    uniqueWithin: keys.columns,
  };
}

/** A partition whose rows are all skipped is filled like any other. */
function forcedPartitions({ plan, columns }: Keys, known: Plan): Plan | undefined {
  if (columns.length === 0) return { kind: 'oneRow' };
  return known === plan ? undefined : { kind: 'distinct', input: plan, keys: columns };
}

/** Two equal calls may have different fill values, so a selected one keeps its own. */
function valueOfCall(call: Call, calls: readonly Call[], values: readonly Filled[]): Expr {
  const own = values[calls.indexOf(call)];
  const equal = own ?? values.find((_, i) => fingerprint(calls[i]) === fingerprint(call));
  if (equal) return equal.column;
  throw new SqlError('functionNotAllowed', 'an INTERP in ORDER BY must be in the select list too', call.offset);
}

function withoutSkippedRows(input: Plan, calls: readonly Call[]): Plan {
  const skipping = calls.find((call) => call.signature.skipsNulls?.(call.args));
  if (skipping === undefined) return input;
  if (new Set(calls.map(fingerprint)).size > 1) {
    const message = 'an INTERP that skips NULLs must be the only one of its SELECT';
    throw new SqlError('functionNotAllowed', message, skipping.offset);
  }
  return { kind: 'filter', input, condition: not(isNull(skipping.args[0])) };
}

function pointsOf(
  range: readonly Expression[],
  { every }: Select,
  bound: BoundSelect,
): Pick<Interp, 'range' | 'step' | 'radius' | 'maxRows'> {
  const { precision } = bound.context.analysis.environment;
  const last = range[range.length - 1];
  const hasRadius = range.length > 1 && last.kind === 'duration';
  const radius = hasRadius ? fixedTicks(last, precision) : undefined;
  if (hasRadius && !(radius !== undefined && radius > 0n)) {
    throw new SqlError('wrongValueType', 'the radius of RANGE is a fixed length above zero', last.span.start);
  }
  const times = (hasRadius ? range.slice(0, -1) : range).map((time) => locating(time, () => timeOf(time, bound)));
  if (times.length > 2 || (times.length === 2 && every === undefined)) {
    throw new SqlError('invalidInterpClause', USAGE, last.span.start);
  }
  const [from, to = from] = times;
  const step = every ? fixedTicks(every, precision) : 1n;
  if (step === undefined || (step === 0n && times.length > 1)) {
    const message = 'EVERY takes a fixed length above zero, not months or years';
    throw new SqlError('wrongValueType', message, every?.span.start);
  }
  const maxRows = bound.context.analysis.surroundings.maxFilledRows;
  checkRowCount(from, to, step || 1n, maxRows, 'INTERP');
  return { range: { from, to }, step: step || 1n, radius, maxRows };
}

function timeOf(expression: Expression, { rows, context }: BoundSelect): Expr {
  const value = bind(expression, rowScope(rows, 'RANGE', context));
  if (!isRowless(value)) throw new SqlError('wrongValueType', 'RANGE takes constant times');
  if (value.kind !== 'constant') return castTo(value, TIMESTAMP);
  if (isText(value.type)) return timestampConstant(value.value as string, context.analysis.environment);
  return typeof value.value === 'bigint'
    ? constant(BigInt.asIntN(64, value.value), TIMESTAMP)
    : castTo(value, TIMESTAMP);
}

function checkFill({ mode, span }: Fill, hasRadius: boolean, { results, clauseColumns }: BoundSelect): void {
  if (mode === 'none') throw new SqlError('wrongValueType', 'INTERP needs a FILL other than NONE', span.start);
  if (mode === 'prev' || mode === 'next' || mode === 'near') return;
  if (hasRadius) {
    throw new SqlError('fillNotAllowed', 'a RANGE with a radius needs FILL with PREV, NEXT or NEAR', span.start);
  }
  if (columnsIn(allResults(results)).includes(clauseColumns.origin)) {
    throw new SqlError('fillNotAllowed', '_irowts_origin needs FILL with PREV, NEXT or NEAR', span.start);
  }
}
