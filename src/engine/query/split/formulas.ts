import { type DataType, INTEGER_RANGES, isFloating, isInteger, isText } from '../../../core/types.js';
import type { Comparator } from '../../../sql/parse/query-tree.js';
import { type Expr, isOperation, type Operation, type WindowEdge } from '../../../sql/plan/expr.js';
import type { Environment } from '../../../sql/plan/signature.js';
import { cellOfValue } from '../../cells/vectors.js';
import { FLOAT_TOLERANCE } from '../../compile/expressions/operators.js';
import { listKeyAt, OUTCOMES } from '../compute/comparisons.js';
import { columnFormula, type Formula, numberFormula } from '../compute/formula.js';
import type { Known } from '../rewrite/known.js';
import { isPlain } from './flow.js';
import { gridsOf } from './grids.js';

/** Each part of a formula takes an array for every batch. */
const MAX_CASE_ARGS = 65;

export function formulaOf(written: Expr, known: Known, environment: Environment): Formula | undefined {
  const expr = known.get(written) ?? written;
  const of = (part: Expr): Formula | undefined => formulaOf(part, known, environment);
  if (expr.kind === 'column') return columnFormula(expr.id);
  if (!isPlain(expr)) return undefined;
  if (expr.kind === 'constant') return constantFormula(expr.value, expr.type);
  if (expr.kind === 'windowEdge') return edgeFormula(expr, of(expr.args[0]), environment);
  if (expr.kind !== 'operation' || !expr.args.every(isPlain)) return undefined;
  if (expr.operator === 'in') return listFormula(expr.args, of);
  const args = expr.args.map(of);
  return args.every((arg) => arg !== undefined) ? operationFormula(expr, args) : undefined;
}

function constantFormula(value: (Expr & { kind: 'constant' })['value'], type: DataType): Formula | undefined {
  if (Number.isNaN(value)) return undefined;
  if (type.name === 'FLOAT' && value !== null) return numberFormula(Math.fround(Number(value)));
  return { kind: 'constant', cell: cellOfValue(isFloating(type) && value !== null ? Number(value) : value) };
}

function edgeFormula(
  { edge, interval }: WindowEdge,
  number: Formula | undefined,
  environment: Environment,
): Formula | undefined {
  const grids = gridsOf(interval, environment);
  return grids && number && { kind: 'windowStart', grid: edge === 'start' ? grids.starts : grids.ends, args: [number] };
}

function listFormula(
  [operand, ...items]: readonly Expr[],
  of: (part: Expr) => Formula | undefined,
): Formula | undefined {
  const value = of(operand);
  if (value === undefined || isFloating(operand.type)) return undefined;
  const list = new Set<string | number | bigint>();
  for (const written of items) {
    const item = of(written);
    if (item?.kind !== 'constant') return undefined;
    if (!Number.isNaN(item.cell.numbers[0])) list.add(listKeyAt(item.cell, 0));
  }
  return { kind: 'in', list, args: [value] };
}

function operationFormula(expr: Operation, args: readonly Formula[]): Formula | undefined {
  const { operator, type } = expr;
  if (operator in OUTCOMES) {
    const tolerance = isFloating(expr.args[0].type) ? FLOAT_TOLERANCE : 0;
    return { kind: 'compare', operator: operator as Comparator, tolerance, args };
  }
  if (isOperation(expr, '+', '-', '*', '/', '%')) {
    if (expr.args.every((arg) => arg.type.name === 'DOUBLE'))
      return { kind: 'arithmetic', operator: expr.operator, args };
    const isOfTimes = type.name === 'TIMESTAMP' || type.name === 'BIGINT';
    return isOfTimes && isOperation(expr, '+', '-', '*')
      ? { kind: 'timeArithmetic', operator: expr.operator, args }
      : undefined;
  }
  switch (operator) {
    case 'and':
    case 'or':
      return args.length <= MAX_CASE_ARGS ? { kind: operator, args } : undefined;
    case 'not':
    case 'isNull':
      return { kind: operator, args };
    case 'negate':
      return { kind: 'arithmetic', operator: '-', args: [numberFormula(0), args[0]] };
    case 'case':
      return args.length <= MAX_CASE_ARGS ? { kind: 'case', args } : undefined;
    case 'cast':
      return castFormula(args[0], expr.args[0].type, type);
    default:
      return undefined;
  }
}

/** Only the casts that change no value, or round it to the nearest double. */
function castFormula(value: Formula, from: DataType, to: DataType): Formula | undefined {
  const own = rangeOf(from);
  const constant =
    value.kind === 'constant' && !value.cell.texts && !value.cell.rests ? value.cell.numbers[0] : undefined;
  if (from.name === 'NULL' || Number.isNaN(constant)) return numberFormula(Number.NaN);
  if (isText(from)) return from.name === to.name && from.length <= to.length ? value : undefined;
  if (to.name === 'DOUBLE' && (own || isFloating(from)))
    return own && from.length === 8 ? { kind: 'toDouble', args: [value] } : value;
  if (to.name === 'FLOAT' && constant !== undefined && Number.isFinite(Math.fround(constant))) {
    return numberFormula(Math.fround(constant));
  }
  const target = to.name === 'BOOL' ? undefined : rangeOf(to);
  if (own === undefined || target === undefined) return undefined;
  const [least, greatest] = constant === undefined ? [own.min, own.max] : [constant, constant];
  return least >= target.min && greatest <= target.max ? value : undefined;
}

function rangeOf(type: DataType): { readonly min: bigint; readonly max: bigint } | undefined {
  if (type.name === 'BOOL') return { min: 0n, max: 1n };
  if (type.name === 'TIMESTAMP') return INTEGER_RANGES.BIGINT;
  return isInteger(type) ? INTEGER_RANGES[type.name] : undefined;
}

export const notNull = (value: Formula): Formula => ({ kind: 'not', args: [{ kind: 'isNull', args: [value] }] });

/** NULL where the condition does not hold. */
export function onlyIf(condition: Formula, value: Formula): Formula {
  return { kind: 'case', args: [condition, value, numberFormula(Number.NaN)] };
}

export function calculated(a: Formula, operator: '+' | '-' | '*' | '/', b: Formula): Formula {
  return { kind: 'arithmetic', operator, args: [a, b] };
}

/** Exactly, with no tolerance. */
export function comparison(a: Formula, operator: Comparator, bound: number): Formula {
  return { kind: 'compare', operator, tolerance: 0, args: [a, numberFormula(bound)] };
}
