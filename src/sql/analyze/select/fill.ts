import { SqlError } from '../../../core/errors.js';
import type { Fill, FillMode, Select } from '../../parse/query-tree.js';
import { type Call, constant, type Expr, ticksOfBound } from '../../plan/expr.js';
import type { Computed, Filled, FillMethod, Plan, Windowing } from '../../plan/plan.js';
import { contains, fingerprint, isRowless, rewrite } from '../../plan/traverse.js';
import { checkConversion } from '../cast.js';
import { bind } from '../expressions/bind.js';
import { castTo } from '../expressions/common-type.js';
import { rowScope } from '../expressions/scope.js';
import type { BoundSelect, Step } from './bound-select.js';
import type { Keys } from './keys.js';

interface Grouped {
  readonly windowing: Windowing & { readonly kind: 'interval' };
  readonly keys: Keys;
  readonly aggregates: readonly Computed<Call>[];
}

/** The FILL of an INTERVAL, unless it is NONE. */
export function fillOf({ window }: Select): Fill | undefined {
  return window?.kind === 'interval' && window.fill?.mode !== 'none' ? window.fill : undefined;
}

export function methodOf(mode: FillMode): FillMethod {
  return mode === 'prev' || mode === 'next' || mode === 'near' || mode === 'linear' ? mode : 'value';
}

/** What FILL fills is each whole select item that holds an aggregate, not the aggregates inside it. */
export function withFill(fill: Fill, step: Step, { windowing, keys, aggregates }: Grouped, bound: BoundSelect): Step {
  const { analysis } = bound.context;
  const { from, to } = bound.range;
  if (fill.mode === 'near') throw new SqlError('syntax', 'FILL(NEAR) belongs to INTERP only', fill.span.start);
  if (from === undefined || to === undefined) {
    const message = "FILL needs a first and a last time in WHERE, as in ts >= '2024-05-01' AND ts < '2024-05-02'";
    throw new SqlError('invalidFillRange', message, fill.span.start);
  }
  const maxRows = analysis.surroundings.maxFilledRows;
  const { ticks } = windowing.interval.step;
  if (ticks > 0n) checkRowCount(from, to, ticks, maxRows, 'FILL');

  const aggregated = new Set<Expr>(aggregates.map(({ column }) => column));
  const holdsAggregate = (item: Expr): boolean => contains(item, (part) => aggregated.has(part));
  const sources = step.results.items.filter(holdsAggregate);
  const fallbacks = fillValues(fill, sources, fill.mode === 'value' || fill.mode === 'value_f', bound);
  const values = sources.map(
    (source, i): Filled => ({ column: analysis.columnFor(source), source, fallback: fallbacks[i] }),
  );
  const remaining = [...values];
  const items = step.results.items.map((item) => (holdsAggregate(item) ? (remaining.shift() as Filled).column : item));

  const filledValue = (part: Expr): Expr | undefined => {
    const known = values.find(({ source }) => fingerprint(source) === fingerprint(part));
    if (known || !aggregated.has(part)) return known?.column;
    const unselected = {
      column: analysis.column(part.type),
      source: part,
      fallback: constant(null, part.type),
      staysNull: true,
    };
    values.push(unselected);
    return unselected.column;
  };
  const having = step.results.having && rewrite(step.results.having, filledValue);
  const orderBy = step.results.orderBy.map((key) => rewrite(key, filledValue));

  const isForced = fill.mode === 'null_f' || fill.mode === 'value_f';
  const plan: Plan = {
    kind: 'fill',
    input: step.plan,
    maxRows,
    keys: keys.columns,
    number: windowing.number,
    interval: windowing.interval,
    range: { from, to },
    method: methodOf(fill.mode),
    values,
    forcedPartitions: isForced ? partitionsWithoutRows(keys) : undefined,
  };
  return { ...step, plan, results: { items, having, orderBy } };
}

function partitionsWithoutRows(keys: Keys): Plan | undefined {
  return keys.columns.length === 0 ? { kind: 'oneRow' } : keys.ofSubtables;
}

/** The values written in FILL, each in the type of what it fills, or else NULLs. */
export function fillValues(
  fill: Fill,
  filled: readonly Expr[],
  takesValues: boolean,
  { select, rows, context }: BoundSelect,
): Expr[] {
  const expected = takesValues ? filled.length : 0;
  if (fill.values.length !== expected) {
    const message = takesValues
      ? `FILL needs one value for each filled column: ${expected}, not ${fill.values.length}`
      : `FILL(${fill.mode.toUpperCase()}) takes no values`;
    // TDengine's grammar refuses some of these, and its analyzer the others.
    const isMalformed = fill.values.length === 0 ? methodOf(fill.mode) === 'value' : !takesValues && !select.range;
    throw new SqlError(isMalformed ? 'syntax' : 'wrongValueType', message, fill.span.start);
  }
  return filled.map(({ type }, i) => {
    if (!takesValues) return constant(null, type);
    const value = bind(fill.values[i], rowScope(rows, 'FILL', context));
    if (!isRowless(value)) {
      throw new SqlError('wrongValueType', 'a fill value must be a constant', fill.values[i].span.start);
    }
    checkConversion(value.type, type);
    return castTo(value, type);
  });
}

/** Refuses at once what is known to be too much. The compiled query checks the rest. */
export function checkRowCount(from: Expr, to: Expr, step: bigint, maxRows: number, clause: string): void {
  const [first, last] = [ticksOfBound(from), ticksOfBound(to)];
  if (first === undefined || last === undefined) return;
  const rowCount = (last - first) / step + 1n;
  if (rowCount <= maxRows) return;
  const advice = 'narrow the time range, or lengthen the step';
  const message = `${clause} would make ${rowCount} rows, and may make ${maxRows} (maxFilledRows): ${advice}`;
  throw new SqlError('invalidFillRange', message);
}
