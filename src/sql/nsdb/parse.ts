import { readFileSync } from 'node:fs';
import { LRUCache } from 'lru-cache';
import * as ohm from 'ohm-js';
import { SqlError } from '../../core/errors.js';
import type { Aggregation, Comparator, Condition, Operand, Period, Select, Statement } from './statement-tree.js';

const GRAMMAR = new URL('../../../grammars/nsdb.ohm', import.meta.url);
/** Ohm takes some 20 µs a character, and nothing else runs meanwhile. */
const MAX_LENGTH = 8192;
/** In characters. Dashboards send the same few statements again and again. */
const CACHE_SIZE = 1_000_000;
const MS_BY_INITIAL: Readonly<Record<string, bigint>> = { D: 86_400_000n, H: 3_600_000n, M: 60_000n, S: 1000n };

const statements = new LRUCache<string, Statement>({ maxSize: CACHE_SIZE, sizeCalculation: (_, text) => text.length });
let parser: { readonly grammar: ohm.Grammar; readonly semantics: ohm.Semantics } | undefined;

export function parseNsdb(text: string): Statement {
  if (text.length > MAX_LENGTH) throw new SqlError('syntax', `a statement has at most ${MAX_LENGTH} characters`);
  const statement = statements.get(text) ?? match(text);
  statements.set(text, statement);
  return statement;
}

function match(text: string): Statement {
  if (parser === undefined) {
    const source = readFileSync(GRAMMAR, 'utf8').replace(/kw<("\w+")>/g, 'kw<caseInsensitive<$1>>');
    const grammar = ohm.grammar(source);
    parser = { grammar, semantics: grammar.createSemantics().addOperation('tree', TREES) };
  }
  try {
    const result = parser.grammar.match(text);
    if (result.failed()) throw new SqlError('syntax', result.shortMessage.replaceAll(' (case-insensitive)', ''));
    return parser.semantics(result).tree();
  } catch (error) {
    throw error instanceof RangeError ? new SqlError('syntax', 'the statement is nested too deeply') : error;
  }
}

function periodOf(quantity: string, unitNode: ohm.Node): Period {
  const unit = unitNode.sourceString.toUpperCase();
  return { quantity: BigInt(quantity), unit, ms: BigInt(quantity) * MS_BY_INITIAL[unit[0]] };
}

const wordOf = (node: ohm.Node): string => node.sourceString.toLowerCase();

function negated(condition: Condition, times: number): Condition {
  return times % 2 === 0 ? condition : { kind: 'not', operand: condition };
}

/** Folds from the right. The NOTs of a term cover the terms after it too. */
function conditionOf(terms: readonly ohm.Node[], junctions: readonly ohm.Node[]): Condition {
  let right: Condition | undefined;
  for (let index = terms.length - 1; index >= 0; index--) {
    const [nots, test] = terms[index].children;
    const left: Condition = test.tree();
    const joined = right ? { kind: wordOf(junctions[index]) as 'and' | 'or', left, right } : left;
    right = negated(joined, nots.numChildren);
  }
  return right as Condition;
}

const TREES: ohm.ActionDict<unknown> = {
  Statement: (statement, _semicolon) => statement.tree(),
  Select(_select, distinct, fields, _from, metric, where, groupBy, orderBy, since, limit): Select {
    return {
      kind: 'select',
      metric: metric.sourceString,
      distinct: distinct.numChildren > 0,
      fields: fields.tree(),
      condition: where.child(0)?.tree(),
      groupBy: groupBy.child(0)?.tree(),
      orderBy: orderBy.child(0)?.tree(),
      since: since.child(0)?.tree(),
      limit: limit.child(0)?.tree(),
    };
  },
  Fields_all: (_star) => undefined,
  Fields_listed: (list) => list.asIteration().children.map((field: ohm.Node) => field.tree()),
  Field_countDistinct: (_count, _open, _distinct, name, _close) => {
    return { name: name.sourceString, aggregation: 'countDistinct' };
  },
  Field_aggregate: (word, _open, name, _close) => ({
    name: name.sourceString,
    aggregation: wordOf(word) as Aggregation,
  }),
  Field_plain: (name) => ({ name: name.sourceString }),
  GroupBy_interval: (_group, _by, _interval, count, unit) => {
    return { interval: periodOf(count.child(0)?.sourceString ?? '1', unit) };
  },
  GroupBy_tag: (_group, _by, name) => ({ tag: name.sourceString }),
  OrderBy: (_order, _by, name, direction) => {
    return { field: name.sourceString, descending: direction.children.some((word) => wordOf(word) === 'desc') };
  },
  Since: (_since, count, unit) => periodOf(count.sourceString, unit),
  Limit: (_limit, count) => BigInt(count.sourceString),
  Delete: (_delete, _from, metric, where) => ({ kind: 'delete', metric: metric.sourceString, condition: where.tree() }),
  Write: (_verb, _noun, _rest) => ({ kind: 'write' }),

  Where: (_where, condition) => condition.tree(),
  Condition: (first, junctions, others) => conditionOf([first, ...others.children], junctions.children),
  Test_bracketed: (_open, condition, _close) => condition.tree(),
  Test_null: (name, _is, not, _null) => negated({ kind: 'null', field: name.sourceString }, not.numChildren),
  Test_range(name, _in, _open, from, _comma, to, _close): Condition {
    return { kind: 'range', field: name.sourceString, from: from.tree(), to: to.tree() };
  },
  Test_like: (name, _like, pattern) => ({ kind: 'like', field: name.sourceString, pattern: pattern.tree().text }),
  Test_equal: comparison,
  Test_compare: comparison,

  Amount_shifted: (_now, sign, count, unit) => {
    return { kind: 'relative', sign: sign.sourceString, period: periodOf(count.sourceString, unit) };
  },
  Amount_now: (_now): Operand => ({ kind: 'relative', sign: '+', period: { quantity: 0n, unit: 'S', ms: 0n } }),
  Amount_number: (number): Operand => ({ kind: 'number', text: number.sourceString }),
  string_quoted(_open, _characters, _close): Operand {
    return { kind: 'string', text: this.sourceString.slice(1, -1).replaceAll("''", "'") };
  },
  string_bare(_characters): Operand {
    return { kind: 'string', text: this.sourceString };
  },
};

function comparison(name: ohm.Node, sign: ohm.Node, operand: ohm.Node): Condition {
  const comparator = sign.sourceString as Comparator;
  return { kind: 'compare', field: name.sourceString, comparator, operand: operand.tree() };
}
