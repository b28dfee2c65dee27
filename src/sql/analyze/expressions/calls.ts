import { notSupported, SqlError } from '../../../core/errors.js';
import { didYouMean } from '../../../core/suggest.js';
import { BIGINT, spellType } from '../../../core/types.js';
import type { ExpressionOf } from '../../parse/query-tree.js';
import { type Call, constant, type Expr } from '../../plan/expr.js';
import type { FunctionSignature, Parameter } from '../../plan/signature.js';
import { findParts } from '../../plan/traverse.js';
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
    return conditional(
      name,
      call.args.map((arg) => bind(arg.expression, scope)),
      scope.context.analysis.environment,
    );
  }
  const signature = findFunction(call, scope);
  if (isSpread(call, scope)) {
    throw new SqlError(
      'multiColumnOperand',
      `${name.toUpperCase()} of several columns must stand alone in the select list`,
    );
  }
  const inside = scope.prefersAliases ? { ...scope, prefersAliases: false } : scope;
  const args = call.args.map(({ expression }) => {
    return expression.kind === 'star' && name === 'count'
      ? countedRow(expression.table, scope)
      : bind(expression, inside);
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
  if (call.distinct && !signature.allowsDistinct)
    throw new SqlError('syntax', `${titleOf(signature)} takes no DISTINCT`);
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

export function titleOf({ name }: FunctionSignature): string {
  return name.toUpperCase();
}

function checkPlace({ over }: CallExpression, signature: FunctionSignature, args: readonly Expr[], scope: Scope): void {
  const title = titleOf(signature);
  if (!scope.seesGroups) {
    const reason =
      signature.kind === 'aggregate' || signature.kind === 'pick' ? 'misplacedAggregate' : 'functionNotAllowed';
    const advice =
      reason === 'misplacedAggregate' && scope.clause === 'WHERE' ? 'use HAVING' : 'select it in a subquery';
    throw new SqlError(reason, `${title} cannot stand in ${scope.clause}: ${advice}`);
  }
  const isNested = (part: Expr): part is Call =>
    part.kind === 'call' && (over ? part.over !== undefined : part.signature.kind !== 'scalar');
  const [inner] = findParts(args, isNested);
  if (inner === undefined) return;
  const rewrite = `SELECT ${title}(x) FROM (SELECT _rowts, ${titleOf(inner.signature)}(…) AS x FROM …)`;
  throw new SqlError('nestedAggregate', `${titleOf(inner.signature)} cannot stand inside ${title}: write ${rewrite}`);
}

function checkArguments(signature: FunctionSignature, args: readonly Expr[]): void {
  const { takes } = signature;
  const required = takes.filter(({ occurs }) => occurs !== 'optional' && occurs !== 'any').length;
  const repeats = takes.at(-1)?.occurs === 'many' || takes.at(-1)?.occurs === 'any';
  if (args.length < required || (args.length > takes.length && !repeats)) {
    throw new SqlError('argumentCount', `${usageOf(signature)} does not take ${args.length} arguments`);
  }
  args.forEach((arg, index) => {
    const parameter = takes[Math.min(index, takes.length - 1)];
    const where = `in ${usageOf(signature)}, ${parameter.name}`;
    if (!parameter.accepts.includes(arg.type)) {
      throw new SqlError(
        'argumentType',
        `${where} must be ${parameter.accepts.description}, not a ${spellType(arg.type)}`,
      );
    }
    if (parameter.constant && arg.kind !== 'constant') {
      throw new SqlError('argumentType', `${where} must be a constant`);
    }
  });
}

/** As in `DIFF(value [, mode])`. */
export function usageOf(signature: FunctionSignature): string {
  const spell = ({ name, occurs }: Parameter, index: number): string => {
    const listed = index === 0 ? name : `, ${name}`;
    const spelled = occurs === 'many' || occurs === 'any' ? `${listed}, …` : listed;
    if (occurs !== 'optional' && occurs !== 'any') return spelled;
    return index === 0 ? `[${spelled}]` : ` [${spelled}]`;
  };
  return `${titleOf(signature)}(${signature.takes.map(spell).join('')})`;
}
