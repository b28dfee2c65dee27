import { BIGINT, type DataType, DOUBLE } from '../../../core/types.js';
import { checkCast } from '../../../sql/analyze/cast.js';
import type { Expr } from '../../../sql/plan/expr.js';
import { type Sql, sql } from '../../duckdb/sql.js';
import { convert } from '../conversion/convert.js';
import { type CallContext, type Operand, type RankingFunction, type Row, ranking } from '../definition.js';
import { ANY, always, fixed, INTEGER, numberWithin, optional, parameter, sameAsFirst } from '../parameters.js';

const MAX_ROWS = 2 ** 31 - 1;
const VALUE = parameter('value', ANY);

// LAG and LEAD take and give the same with OVER as along a timeline.

export const NEIGHBOUR_PARAMETERS = [VALUE, optional(fixed('rows', INTEGER)), optional(parameter('default', ANY))];

export function neighbourType([value, rows, fallback]: readonly Expr[]): DataType {
  if (rows) numberWithin(rows, 'rows', 0, MAX_ROWS);
  if (fallback && fallback.type.name !== value.type.name) checkCast(fallback.type, value.type);
  return value.type;
}

export function neighbourValue(
  name: Sql,
  [value, rows, fallback]: readonly Operand[],
  over: Sql,
  call: CallContext,
): Sql {
  const distance = rows?.sql ?? sql`1`;
  const otherwise = fallback ? convert(fallback, call.type, call) : sql`NULL`;
  return sql`${name}(${value.sql}, ${distance}, ${otherwise}) ${over}`;
}

function ofPlace(name: Sql, type: DataType, summary: string): Row<RankingFunction> {
  return ranking({
    summary,
    isExtension: true,
    takes: [],
    returns: always(type),
    sql: (_, over) => sql`${name}() ${over}`,
  });
}

function ofFrame(name: Sql, summary: string): Row<RankingFunction> {
  return ranking({
    summary,
    isExtension: true,
    takes: [VALUE],
    returns: sameAsFirst,
    sql: ([value], over) => sql`${name}(${value.sql}) ${over}`,
  });
}

function ofNeighbour(name: Sql, summary: string): Row<RankingFunction> {
  return ranking({
    summary,
    isExtension: true,
    takes: NEIGHBOUR_PARAMETERS,
    returns: neighbourType,
    sql: (args, over, call) => neighbourValue(name, args, over, call),
  });
}

export const RANKINGS = {
  row_number: ofPlace(sql`row_number`, BIGINT, "The row's place in its partition, from 1."),
  rank: ofPlace(sql`rank`, BIGINT, 'The place of the first row that ties with this one.'),
  dense_rank: ofPlace(sql`dense_rank`, BIGINT, 'As RANK, but without gaps after ties.'),
  percent_rank: ofPlace(sql`percent_rank`, DOUBLE, 'RANK on a scale from 0 to 1.'),
  cume_dist: ofPlace(sql`cume_dist`, DOUBLE, 'The share of the rows that come before this one or tie with it.'),
  ntile: ranking({
    summary: 'Which of so many equal parts of its partition the row is in, from 1.',
    isExtension: true,
    takes: [fixed('parts', INTEGER)],
    returns: ([parts]) => {
      numberWithin(parts, 'parts', 1, MAX_ROWS);
      return BIGINT;
    },
    sql: ([parts], over) => sql`ntile(${parts.sql}) ${over}`,
  }),
  lag: ofNeighbour(sql`lag`, 'The value so many rows earlier in the partition, or `default`.'),
  lead: ofNeighbour(sql`lead`, 'The value so many rows later in the partition, or `default`.'),
  first_value: ofFrame(sql`first_value`, 'The value in the first row of the frame.'),
  last_value: ofFrame(sql`last_value`, 'The value in the last row of the frame.'),
  nth_value: ranking({
    summary: 'The value in that row of the frame, counted from 1.',
    isExtension: true,
    takes: [VALUE, fixed('place', INTEGER)],
    returns: ([value, place]) => {
      numberWithin(place, 'place', 1, MAX_ROWS);
      return value.type;
    },
    sql: ([value, place], over) => sql`nth_value(${value.sql}, ${place.sql}) ${over}`,
  }),
};
