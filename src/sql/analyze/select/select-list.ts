import { SqlError } from '../../../core/errors.js';
import { MAX_COLUMNS } from '../../../core/schema.js';
import { withinBytes } from '../../../core/utf8.js';
import { MAX_NAME_BYTES } from '../../names.js';
import type { Expression, SelectItem } from '../../parse/query-tree.js';
import type { Expr } from '../../plan/expr.js';
import type { Field } from '../analysis.js';
import { bind, locating } from '../expressions/bind.js';
import { applyFunction, bindCols, type CallExpression, findFunction, isSpread } from '../expressions/calls.js';
import { type Scope, tablesNamed } from '../expressions/scope.js';

const QUOTED_OR_PLAIN = /('(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|`[^`]*`)|[A-Z]+/gs;

/** A column of a SELECT's answer. */
export interface Item {
  readonly name: string;
  readonly value: Expr;
  readonly hasAlias: boolean;
  /** Whether a query around this one can call it by its name. */
  readonly isNamed: boolean;
}

export function bindSelectList(items: readonly SelectItem[], scope: Scope): Item[] {
  const bound = items.flatMap((item) => locating(item.expression, () => bindItem(item, scope)));
  if (bound.length <= MAX_COLUMNS) return bound;
  const message = `a SELECT has at most ${MAX_COLUMNS} columns, and this one has ${bound.length}`;
  throw new SqlError('wrongColumnCount', message);
}

function bindItem(item: SelectItem, scope: Scope): Item[] {
  const { expression } = item;
  if (expression.kind === 'star') {
    const fields = starFields(expression.table, scope);
    return fields.map(({ name, column, isNamed }) => ({ name, value: column, hasAlias: false, isNamed }));
  }
  if (expression.kind === 'call' && isSpread(expression, scope)) return spread(expression, scope);
  if (expression.kind === 'call' && expression.name === 'cols') {
    const outputs = expression.args.slice(1);
    if (item.alias !== undefined && outputs.length > 1) {
      throw new SqlError('syntax', 'give each column inside COLS its own alias');
    }
    return bindCols(expression, scope).map((value, i) =>
      named({ ...outputs[i], alias: item.alias ?? outputs[i].alias }, value, scope),
    );
  }
  return [named(item, bind(expression, scope), scope)];
}

function starFields(table: string | undefined, scope: Scope): Field[] {
  if (scope.tables.length === 0) throw new SqlError('syntax', '* needs a table in FROM');
  return tablesNamed(table, scope).flatMap(({ fields }) => fields);
}

/** `LAST(a, b)` is `LAST(a), LAST(b)`, and `LAST(*)` is that for each column but the tags. */
function spread(call: CallExpression, scope: Scope): Item[] {
  const signature = findFunction(call, scope);
  const tags = new Set<Expr>(scope.tables.flatMap(({ stored }) => stored?.tags.map((tag) => tag.column) ?? []));
  const args = call.args.flatMap(({ expression }) => {
    if (expression.kind !== 'star') return [{ name: nameOf(expression, scope), value: bind(expression, scope) }];
    const columns = starFields(expression.table, scope).filter((field) => !tags.has(field.column));
    return columns.map(({ name, column }) => ({ name, value: column }));
  });
  return args.map(({ name, value }) => ({
    name: cut(`${call.name}(${name})`),
    value: applyFunction(call, signature, [value], scope),
    hasAlias: false,
    isNamed: false,
  }));
}

function named({ expression, alias }: SelectItem, value: Expr, scope: Scope): Item {
  if (alias !== undefined) return { name: cut(alias), value, hasAlias: true, isNamed: true };
  const isNamed = expression.kind === 'column' || expression.kind === 'pseudoColumn';
  return { name: nameOf(expression, scope), value, hasAlias: false, isNamed };
}

/** An expression is called by its text, in small letters outside its quotes. */
function nameOf(expression: Expression, { context }: Scope): string {
  if (expression.kind === 'column') return expression.name;
  const text = context.text.slice(expression.span.start, expression.span.end);
  if (expression.kind === 'pseudoColumn' && !text.startsWith('(')) return expression.name;
  return nameOfText(text);
}

/** TDengine takes a backtick off either end, whether or not the two belong together. */
export function nameOfText(text: string): string {
  return cut(text.replace(QUOTED_OR_PLAIN, (part, quoted) => quoted ?? part.toLowerCase()).replace(/^`|`$/g, ''));
}

function cut(name: string): string {
  return withinBytes(name, MAX_NAME_BYTES.column);
}
