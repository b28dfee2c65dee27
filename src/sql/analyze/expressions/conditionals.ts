import { SqlError } from '../../../core/errors.js';
import { type DataType, isText } from '../../../core/types.js';
import { isNull, not } from '../../plan/conditions.js';
import { type Expr, operation } from '../../plan/expr.js';
import type { Environment } from '../../plan/signature.js';
import { castTo, commonType } from './common-type.js';
import { comparison } from './comparison.js';
import { NULL } from './literals.js';
import { asCondition } from './logic.js';

type Branch = readonly [condition: Expr, result: Expr];

export function caseOf(branches: readonly Branch[], otherwise: Expr = NULL): Expr {
  const type = commonType([...branches.map(([, result]) => result.type), otherwise.type]);
  const args = branches.flatMap(([condition, result]) => [condition, widened(result, type)]);
  return operation('case', [...args, widened(otherwise, type)], type);
}

/** TDengine may declare an NCHAR shorter than a VARCHAR among the results. The text is not cut to that. */
function widened(result: Expr, type: DataType): Expr {
  return isText(result.type) && isText(type) ? result : castTo(result, type);
}

interface Conditional {
  readonly argumentCount?: number;
  build(args: readonly Expr[], environment: Environment): Expr;
}

const isKnown = (value: Expr): Expr => not(isNull(value));

function firstKnown(args: readonly Expr[]): Expr {
  const type = commonType(args.map((arg) => arg.type));
  const choices = args.map((arg) => widened(arg, type));
  return operation('coalesce', choices, type);
}

/** The functions that choose among their arguments, and so follow CASE's rules for types. */
const CONDITIONALS = new Map<string, Conditional>([
  ['if', { argumentCount: 3, build: ([test, yes, no]) => caseOf([[asCondition(test), yes]], no) }],
  ['ifnull', { argumentCount: 2, build: firstKnown }],
  ['nvl', { argumentCount: 2, build: firstKnown }],
  ['coalesce', { build: firstKnown }],
  ['nvl2', { argumentCount: 3, build: ([value, known, unknown]) => caseOf([[isKnown(value), known]], unknown) }],
  [
    'nullif',
    { argumentCount: 2, build: ([a, b], environment) => caseOf([[comparison('=', a, b, environment), NULL]], a) },
  ],
  ['isnull', { argumentCount: 1, build: ([value]) => isNull(value) }],
  ['isnotnull', { argumentCount: 1, build: ([value]) => isKnown(value) }],
]);

export const isConditional = (name: string): boolean => CONDITIONALS.has(name);

export function conditional(name: string, args: readonly Expr[], environment: Environment): Expr {
  const { argumentCount, build } = CONDITIONALS.get(name) as Conditional;
  const fits = argumentCount === undefined ? args.length > 0 : args.length === argumentCount;
  if (fits) return build(args, environment);
  const message = `${name.toUpperCase()} takes ${argumentCount ?? 'one or more'} arguments, not ${args.length}`;
  throw new SqlError('argumentCount', message);
}
