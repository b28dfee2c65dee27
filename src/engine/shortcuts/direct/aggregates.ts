import { isNull, type Vector } from '../../../core/batch.js';
import { isFloating, isInteger } from '../../../core/types.js';
import type { Call, Column, Expr } from '../../../sql/plan/expr.js';
import type { Measure } from '../../storage/summaries.js';
import { Declined } from '../reads.js';
import type { Facts } from './facts.js';
import { type Frame, gathered, NO_ROW, vectorIn } from './frame.js';
import type { Groups } from './groups.js';
import { vectorOfNumbers } from './numbers.js';

type Totals = (measure: Measure) => Float64Array;

/** The aggregates that follow from a count, a sum, a least and a greatest value, and so from summaries too. */
const MEASURED = new Map<string, (total: Totals) => Float64Array>([
  ['count', (total) => total('count')],
  ['sum', (total) => total('sum')],
  ['min', (total) => total('min')],
  ['max', (total) => total('max')],
  ['avg', (total) => combined(total('sum'), total('count'), (sum, count) => sum / count)],
  ['spread', (total) => combined(total('max'), total('min'), (max, min) => max - min)],
]);
const AT_AN_END = ['first', 'last', 'last_row'];

const isSummable = ({ type }: Expr): boolean => isInteger(type) || isFloating(type);

export function isMeasured({ signature: { name }, args: [arg], distinct, isCompanion }: Call): boolean {
  if (distinct || isCompanion || !MEASURED.has(name)) return false;
  if (name === 'count') return arg.kind === 'column' || (arg.kind === 'constant' && arg.value !== null);
  return arg.kind === 'column' && isSummable(arg);
}

export function isAtAnEnd({ signature, args }: Call): boolean {
  return AT_AN_END.includes(signature.name) && args.every((arg) => arg.kind === 'column');
}

export function measured({ signature, args: [arg], type }: Call, facts: Facts, groups: Groups): Vector {
  const total: Totals = (measure) => {
    const values = facts.measure(arg, measure);
    if (signature.name === 'sum' && !isFloating(type)) checkSumIsExact(values);
    return measure === 'min' || measure === 'max'
      ? extremes(values, groups, measure === 'max' ? 1 : -1)
      : sums(values, groups, measure);
  };
  return vectorOfNumbers((MEASURED.get(signature.name) as (total: Totals) => Float64Array)(total), type);
}

/** FIRST, LAST or LAST_ROW, or a column beside one. Of rows with one timestamp, the later subtable's is the later. */
export function atAnEnd(
  { signature: { name }, args }: Call,
  frame: Frame,
  facts: Facts,
  { count, groupOf }: Groups,
): Vector {
  const { times, subtableIds } = facts;
  const validity = name === 'last_row' ? undefined : vectorIn(frame, args[0] as Column).validity;
  const direction = name === 'first' ? -1 : 1;
  const chosen = new Int32Array(count).fill(NO_ROW);
  for (let row = 0; row < groupOf.length; row++) {
    const group = groupOf[row];
    if (group === NO_ROW || isNull(validity, row)) continue;
    const best = chosen[group];
    if (best === NO_ROW || direction * (times[row] - times[best] || subtableIds[row] - subtableIds[best]) > 0)
      chosen[group] = row;
  }
  return gathered(vectorIn(frame, args[args.length - 1] as Column), chosen);
}

function sums(values: Float64Array, { count, groupOf }: Groups, measure: Measure): Float64Array {
  const totals = new Float64Array(count).fill(measure === 'count' ? 0 : Number.NaN);
  for (let fact = 0; fact < values.length; fact++) {
    const group = groupOf[fact];
    const value = values[fact];
    if (group !== NO_ROW && !Number.isNaN(value))
      totals[group] = Number.isNaN(totals[group]) ? value : totals[group] + value;
  }
  return totals;
}

function extremes(values: Float64Array, { count, groupOf }: Groups, sign: 1 | -1): Float64Array {
  const best = new Float64Array(count).fill(Number.NaN);
  for (let fact = 0; fact < values.length; fact++) {
    const group = groupOf[fact];
    if (group !== NO_ROW && (sign * values[fact] > sign * best[group] || Number.isNaN(best[group])))
      best[group] = values[fact];
  }
  return best;
}

function combined(a: Float64Array, b: Float64Array, combine: (a: number, b: number) => number): Float64Array {
  for (let i = 0; i < a.length; i++) a[i] = combine(a[i], b[i]);
  return a;
}

function checkSumIsExact(values: Float64Array): void {
  let bound = 0;
  for (const value of values) bound += Math.abs(value) || 0;
  if (bound > Number.MAX_SAFE_INTEGER) throw new Declined();
}
