import { BIGINT, DOUBLE, isInteger } from '../../../core/types.js';
import { SO_FAR, type Sql, sql } from '../../duckdb/sql.js';
import { type Operand, series } from '../definition.js';
import { ANY, always, anyNumberOf, NUMBER, parameter } from '../parameters.js';
import { asDouble, asTerm, fitted, sumType } from '../rows/numbers.js';

const VALUE = parameter('value', NUMBER);
const GROUPS = anyNumberOf(parameter('group', ANY));
const OF_EVERY_ROW = { isExtension: true, needs: 'order', repeatable: true, keepsEveryRow: true } as const;

const keysOf = (groups: readonly Operand[]): Sql[] => groups.map((group) => group.sql);

/** BigObject's functions of a row's place among the rows that agree in some values. */
export const GROUP_SERIES = {
  cumsum: series({
    ...OF_EVERY_ROW,
    summary: 'The sum of the values so far in the group of the row.',
    takes: [VALUE, GROUPS],
    returns: sumType,
    sql: ([value, ...groups], { timeline, type }) => {
      const sum = timeline.precomputed(sql`sum(${asTerm(value)}) ${timeline.splitBy(keysOf(groups), [], SO_FAR)}`);
      return { value: fitted(sum, type) };
    },
  }),
  group_diff: series({
    ...OF_EVERY_ROW,
    summary: "The change since the previous row of the group, and 0 in its first. It is BigObject's DIFF.",
    takes: [VALUE, GROUPS],
    returns: ([{ type }]) => (isInteger(type) ? BIGINT : DOUBLE),
    sql: ([value, ...groups], { timeline, type }) => {
      const term = type.name === 'BIGINT' ? sql`${value.sql}::HUGEINT` : asDouble(value);
      const previous = timeline.precomputed(sql`lag(${term}, 1, ${term}) ${timeline.splitBy(keysOf(groups))}`);
      return { value: fitted(sql`(${term} - ${previous})`, type) };
    },
  }),
  group_rank: series({
    ...OF_EVERY_ROW,
    summary: "The position, among all the rows, of the first row of the row's group.",
    takes: [GROUPS],
    returns: always(BIGINT),
    sql: (groups, { timeline }) => {
      const position = timeline.precomputed(sql`row_number() ${timeline.inOrder()}`);
      return { value: timeline.precomputed(sql`min(${position}) ${timeline.splitBy(keysOf(groups), [], SO_FAR)}`) };
    },
  }),
  group_row_number: series({
    ...OF_EVERY_ROW,
    summary: 'The position of the row in its group, from 1.',
    takes: [GROUPS],
    returns: always(BIGINT),
    sql: (groups, { timeline }) => ({
      value: timeline.precomputed(sql`row_number() ${timeline.splitBy(keysOf(groups))}`),
    }),
  }),
};
