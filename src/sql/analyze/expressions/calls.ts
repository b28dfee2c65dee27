import { notSupported, SqlError } from '../../../core/errors.js';
import { didYouMean } from '../../../core/suggest.js';
import { BIGINT } from '../../../core/types.js';
import type { ExpressionOf } from '../../parse/query-tree.js';
import { type Call, constant, type Expr } from '../../plan/expr.js';
import type { FunctionSignature } from '../../plan/signature.js';
import { titleOf } from '../../plan/signature.js';
import { findParts } from '../../plan/traverse.js';
import { checkArguments } from './arguments.js';
import { bind } from './bind.js';
import { conditional, isConditional } from './conditionals.js';
import { withOver } from './over.js';
import { type Scope, tablesNamed } from './scope.js';

export type CallExpression = ExpressionOf<'call'>;

const UNSUPPORTED = new Map([['forecast', 'forecasting (FORECAST)']]);

/** A call that reads several rows, apart from those with OVER, which are computed last. */
export function isGroupCall(expr: Expr): expr is Call {
  return expr.kind === 'call' && expr.signature.kind !== 'scalar' && expr.over === undefined;
}

export function bindCall(call: CallExpression, scope: Scope): Expr {
  const { name } = call;
  if (name === 'cols') {
    const [first, ...others] = bindCols(call, scope);
    if (others.length === 0) return first;
    throw new SqlError('multiColumnOperand', 'COLS with several columns must stand alone in the select list');
  }
  if (call.args.some((arg) => arg.alias !== undefined)) throw new SqlError('syntax', 'an argument takes no alias');
  if (isConditional(name) && !call.over && !call.distinct) {
    const choices = call.args.map((arg) => bind(arg.expression, scope));
    return conditional(name, choices, scope.context.analysis.environment);
  }
  const signature = findFunction(call, scope);
  if (isSpread(call, scope)) {
    const message = `${name.toUpperCase()} of several columns must stand alone in the select list`;
    throw new SqlError('multiColumnOperand', message);
  }
  const inside = scope.prefersAliases ? { ...scope, prefersAliases: false } : scope;
  const args = call.args.map(({ expression }) => {
    const countsRows = expression.kind === 'star' && name === 'count';
    return countsRows ? countedRow(expression.table, scope) : bind(expression, inside);
  });
  return applyFunction(call, signature, args, scope);
}

/** `COUNT(b.*)` leaves out the rows of an outer join that have no `b`. */
function countedRow(table: string | undefined, scope: Scope): Expr {
  const time = table === undefined ? undefined : tablesNamed(table, scope)[0].time;
  return time ?? constant(1n, BIGINT);
}

/** Whether the call stands for one call for each of several columns. */
export function isSpread(call: CallExpression, { context }: Scope): boolean {
  const signature = context.analysis.surroundings.functions.find(call.name, call.over !== undefined);
  return signature?.spreadsColumns === true && (call.args.length > 1 || call.args[0]?.expression.kind === 'star');
}

export function findFunction({ name, over }: CallExpression, { context }: Scope): FunctionSignature {
  const { functions } = context.analysis.surroundings;
  const signature = functions.find(name, over !== undefined);
  if (signature) return signature;
  const feature = UNSUPPORTED.get(name);
  if (feature) throw notSupported(feature);
  if (functions.find(name, over === undefined) || isConditional(name)) {
    throw new SqlError('functionNotAllowed', `${name.toUpperCase()} ${over ? 'takes no' : 'needs an'} OVER clause`);
  }
  throw new SqlError('functionNotFound', `there is no function \`${name}\`${didYouMean(name, functions.names())}`);
}

export function applyFunction(
  call: CallExpression,
  signature: FunctionSignature,
  args: readonly Expr[],
  scope: Scope,
): Expr {
  const { environment } = scope.context.analysis;
  if (call.distinct && !signature.allowsDistinct) {
    throw new SqlError('syntax', `${titleOf(signature)} takes no DISTINCT`);
  }
  if (signature.kind !== 'scalar') checkPlace(call, signature, args, scope);
  checkArguments(signature, args);
  if (signature.runsUserCode) scope.context.analysis.runsUserCode = true;
  const type = signature.returns(args, environment);
  const value = signature.fold?.(args, environment);
  if (value !== undefined) return constant(value, type);
  const bound: Call = { kind: 'call', signature, args, type, distinct: call.distinct, offset: call.span.start };
  return call.over === undefined ? bound : withOver(bound, call.over, scope);
}

/** `COLS(selector, a, b)` is `a` and `b` in the row that the selector selects. */
export function bindCols({ args: [first, ...outputs], over, distinct }: CallExpression, scope: Scope): Expr[] {
  const selector = first && outputs.length > 0 && !over && !distinct ? bind(first.expression, scope) : undefined;
  if (selector === undefined || !isGroupCall(selector) || !selector.signature.selectsRow || selector.isCompanion) {
    const message =
      'COLS takes a function that selects one row and the columns to give, as in COLS(MAX(v), ts, tbname)';
    throw new SqlError('argumentType', message);
  }
  const ofRow: Scope = { ...scope, clause: 'COLS', seesGroups: false };
  return outputs.map((output) => companionOf(selector, bind(output.expression, ofRow)));
}

export function companionOf(selector: Call, value: Expr): Call {
  return { ...selector, args: [...selector.args, value], type: value.type, isCompanion: true };
}

function checkPlace({ over }: CallExpression, signature: FunctionSignature, args: readonly Expr[], scope: Scope): void {
  const title = titleOf(signature);
  if (!scope.seesGroups) {
    const isAggregate = signature.kind === 'aggregate' || signature.kind === 'pick';
    const reason = isAggregate ? 'misplacedAggregate' : 'functionNotAllowed';
    const advice = isAggregate && scope.clause === 'WHERE' ? 'use HAVING' : 'select it in a subquery';
    throw new SqlError(reason, `${title} cannot stand in ${scope.clause}: ${advice}`);
  }
  const isNested = (part: Expr): part is Call =>
    part.kind === 'call' && (over ? part.over !== undefined : part.signature.kind !== 'scalar');
  const [inner] = findParts(args, isNested);
  if (inner === undefined) return;
  const rewrite = `SELECT ${title}(x) FROM (SELECT _rowts, ${titleOf(inner.signature)}(…) AS x FROM …)`;
  throw new SqlError('nestedAggregate', `${titleOf(inner.signature)} cannot stand inside ${title}: write ${rewrite}`);
}
