import { SqlError } from '../../../core/errors.js';
import { DOUBLE, varchar } from '../../../core/types.js';
import type { Constant } from '../../../sql/plan/expr.js';
import { join, literal, type Sql, sql } from '../../duckdb/sql.js';
import { withDecimals } from '../conversion/numbers.js';
import { aggregate, type FoldContext, type Operand } from '../definition.js';
import { fixed, INTEGER, many, NUMBER, numberWithin, oneOf, optional, parameter, TEXT } from '../parameters.js';
import { BIN_TYPES, type Bins, readBins } from './bins.js';
import { asDouble, constantNumber } from './numbers.js';

const MAX_PERCENTILES = 10;

function quantile(value: Operand, percent: Operand, { fold, hasOver }: FoldContext): Sql {
  const share = literal(constantNumber(percent) / 100, DOUBLE);
  // A list for each row's frame would take quadratic time.
  if (hasOver) return fold(sql`quantile_cont`, sql`${asDouble(value)}, ${share}`);
  // As an aggregate, `quantile_cont` keeps the values outside DuckDB's memory limit. A list counts against it.
  return sql`list_aggregate(${fold(sql`list`, asDouble(value))}, 'quantile_cont', ${share})`;
}

function binsOf(binType: Constant | undefined, bins: Constant | undefined): Bins {
  return readBins(String(binType?.value).toLowerCase(), String(bins?.value));
}

export const DISTRIBUTIONS = {
  percentile: aggregate({
    summary:
      'The value at a percentage of one table, between its neighbours. Several percentages give a list, as text.',
    takes: [parameter('value', NUMBER), many(fixed('percent', NUMBER))],
    returns: ([, ...percents]) => {
      if (percents.length > MAX_PERCENTILES) {
        throw new SqlError('argumentCount', `PERCENTILE takes at most ${MAX_PERCENTILES} percentages`);
      }
      for (const percent of percents) numberWithin(percent, 'percent', 0, 100);
      return percents.length === 1 ? DOUBLE : varchar(3198);
    },
    needsOneTable: true,
    allowsOver: true,
    holdsPartition: true,
    sql: ([value, ...percents], rows) => {
      const values = percents.map((percent) => quantile(value, percent, rows));
      if (values.length === 1) return values[0];
      const printed = values.map((one) => withDecimals(one, 6));
      return sql`'[' || ${join(printed, sql` || ', ' || `)} || ']'`;
    },
  }),
  apercentile: aggregate({
    summary: "As PERCENTILE, on any rows. It is exact here, whether the method is 'default' or 't-digest'.",
    takes: [parameter('value', NUMBER), fixed('percent', NUMBER), optional(fixed('method', TEXT))],
    returns: ([, percent, method]) => {
      numberWithin(percent, 'percent', 0, 100);
      if (method) oneOf(method, 'method', ['default', 't-digest']);
      return DOUBLE;
    },
    allowsOver: true,
    holdsPartition: true,
    sql: ([value, percent], rows) => quantile(value, percent, rows),
  }),
  histogram: aggregate({
    summary:
      "A row of text for each bin, with its count, or its share if `normalized` is 1. `bins` is JSON: a list of edges for 'user_input'; start, width, count and infinity for 'linear_bin'; start, factor, count and infinity for 'log_bin'.",
    takes: [parameter('value', NUMBER), fixed('type', TEXT), fixed('bins', TEXT), fixed('normalized', INTEGER)],
    returns: ([, binType, bins, normalized]) => {
      oneOf(binType, 'type', BIN_TYPES);
      binsOf(binType as Constant, bins as Constant);
      oneOf(normalized, 'normalized', ['0', '1']);
      return varchar(510);
    },
    givesRows: true,
    sql: ([value, binType, bins, normalized], { fold }) => {
      const { edges: numbers, isDescending } = binsOf(binType.constant, bins.constant);
      const edges = numbers.map((edge) => literal(edge, DOUBLE));
      const countBetween = (low: Sql, high: Sql): Sql => {
        return fold(sql`count`, sql`*`, sql`${asDouble(value)} > ${low} AND ${asDouble(value)} <= ${high}`);
      };
      const total = countBetween(edges[0], edges[edges.length - 1]);
      const rows = edges.slice(1).map((high, i) => {
        const count = countBetween(edges[i], high);
        const shown = constantNumber(normalized) === 1 ? sql`printf('%.6f', ${count} / greatest(${total}, 1))` : count;
        return sql`printf('{"lower_bin":%g, "upper_bin":%g, "count":%s}', ${edges[i]}, ${high}, (${shown})::VARCHAR)`;
      });
      return sql`[${join(isDescending ? rows.reverse() : rows)}]`;
    },
  }),
};
