import type { Call, FrameEdge, Over } from '../../../sql/plan/expr.js';
import { EMPTY, join, literal, type Sql, sql } from '../../duckdb/sql.js';
import type { AggregateFunction, FoldContext, Operand, RankingFunction } from '../../functions/definition.js';
import { type Compiler, clause } from '../compiler.js';
import { foldsOf } from '../folds.js';
import { sortTerms } from '../steps/sorting.js';
import { operandOf } from './operands.js';
import { compileValue } from './values.js';

export function compileOver(call: Call, over: Over, compiler: Compiler): Sql {
  const operands = call.args.map((arg) => operandOf(arg, compileValue(arg, compiler)));
  // Takes off the end what `Over` put after the function's own arguments.
  const time = call.signature.needs ? operands.pop()?.sql : undefined;
  const sortKeys = operands.splice(operands.length - over.directions.length);
  const partitionKeys = operands.splice(operands.length - over.partitionKeyCount);

  const partitionTerms = partitionKeys.map((key) => key.sql);
  const orderTerms = sortKeys.flatMap((key, i) => sortTerms(key.sql, key.type, over.directions[i]));
  const partition = clause(sql`PARTITION BY`, partitionTerms);
  const overClause = sql`OVER (${partition}${clause(sql`ORDER BY`, orderTerms)}${frameOf(over)})`;
  const context = { ...compiler.environment, type: call.type };
  const definition = call.signature as AggregateFunction | RankingFunction;
  if (definition.kind === 'ranking') return sql`(${definition.sql(operands, overClause, context)})`;

  const rows: FoldContext = {
    ...context,
    ...foldsOf(call, overClause),
    timeOrder: (direction) => (time ? [direction === 'oldest first' ? time : sql`${time} DESC`] : []),
    hasOuterKey: () => undefined,
  };
  return sql`(${(definition.sql as OverSql)(operands, rows)})`;
}

/** A function that `allowsOver` asks no more of its context than this. */
type OverSql = (args: readonly Operand[], rows: FoldContext) => Sql;

function frameOf({ frame }: Over): Sql {
  if (frame === undefined) return EMPTY;
  const edges = join([frame.start, frame.end].map(edgeOf), sql` AND `);
  return sql` ${frame.unit === 'rows' ? sql`ROWS` : sql`RANGE`} BETWEEN ${edges}`;
}

function edgeOf({ side, distance }: FrameEdge): Sql {
  if (side === 'current') return sql`CURRENT ROW`;
  const length = distance ? literal(distance.value, distance.type) : sql`UNBOUNDED`;
  return sql`${length} ${side === 'preceding' ? sql`PRECEDING` : sql`FOLLOWING`}`;
}
