import type { Call, Expr, FrameEdge, Over } from '../../../sql/plan/expr.js';
import { findParts } from '../../../sql/plan/traverse.js';
import { raise } from '../../duckdb/raised-errors.js';
import { EMPTY, join, literal, type Sql, sql } from '../../duckdb/sql.js';
import type { AggregateFunction, FoldContext, Operand, RankingFunction } from '../../functions/definition.js';
import { type Compiler, clause } from '../compiler.js';
import { foldsOf } from '../folds.js';
import { sortTerms } from '../steps/sorting.js';
import { operandOf } from './operands.js';
import { compileValue } from './values.js';

/** Measured: what a quantile takes for each row of its partition, without ORDER BY and with it. */
const BYTES_PER_ROW = 24;
const BYTES_PER_MOVING_ROW = 136;

export function compileOver(call: Call, over: Over, compiler: Compiler): Sql {
  const { operands, partitionKeys, sortKeys, time } = partsOf(call, over, compiler);
  const orderTerms = sortKeys.flatMap((key, i) => sortTerms(key.sql, key.type, over.directions[i]));
  const overClause = sql`OVER (${partitionBy(partitionKeys)}${clause(sql`ORDER BY`, orderTerms)}${frameOf(over)})`;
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

/** DuckDB indexes a partition for its quantiles outside its own limit on memory, so too large a one is refused first. */
export function inBoundedPartitions(rows: Sql, values: readonly Expr[], compiler: Compiler): Sql {
  const holds = (part: Expr): part is Call => part.kind === 'call' && !!part.over && !!part.signature.holdsPartition;
  const refusals = findParts(values, holds).map((call) => {
    const { partitionKeys, sortKeys } = partsOf(call, call.over as Over, compiler);
    const maxRows = Math.floor(compiler.bytesPerThread / (sortKeys.length > 0 ? BYTES_PER_MOVING_ROW : BYTES_PER_ROW));
    const advice = 'narrow its time range or its partitions, or raise maxMemoryMB';
    const refusal = raise('outOfMemory', `This percentile takes at most ${maxRows} rows a partition: ${advice}`);
    return sql`WHEN count(*) OVER (${partitionBy(partitionKeys)}) > ${maxRows} THEN ${refusal}`;
  });
  if (refusals.length === 0) return rows;
  return sql`SELECT * FROM (${rows}) QUALIFY CASE ${join(refusals, sql` `)} ELSE true END`;
}

interface Parts {
  readonly operands: readonly Operand[];
  readonly partitionKeys: readonly Operand[];
  readonly sortKeys: readonly Operand[];
  readonly time: Sql | undefined;
}

function partsOf(call: Call, over: Over, compiler: Compiler): Parts {
  const operands = call.args.map((arg) => operandOf(arg, compileValue(arg, compiler)));
  // Takes off the end what `Over` put after the function's own arguments.
  const time = call.signature.needs ? operands.pop()?.sql : undefined;
  const sortKeys = operands.splice(operands.length - over.directions.length);
  const partitionKeys = operands.splice(operands.length - over.partitionKeyCount);
  return { operands, partitionKeys, sortKeys, time };
}

function partitionBy(keys: readonly Operand[]): Sql {
  const terms = keys.map((key) => key.sql);
  return clause(sql`PARTITION BY`, terms);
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
