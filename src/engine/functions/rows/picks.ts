import { type Sql, sql } from '../../duckdb/sql.js';
import { type Neighbours, type Operand, type PickFunction, pick, type Row } from '../definition.js';
import { ANY, fixed, INTEGER, NUMBER, numberWithin, optional, parameter, sameAsFirst } from '../parameters.js';
import { isKnown } from './conditions.js';
import { constantNumber } from './numbers.js';

const VALUE = parameter('value', ANY);
const MAX_PICKED_ROWS = 100;
const MAX_SAMPLED_ROWS = 1000;

/** The row's place, from 1, among those of its group that agree in `keys`. */
function placeIn(group: Neighbours, order: readonly Sql[], keys: readonly Sql[] = []): Sql {
  return group.precomputed(sql`row_number() ${group.splitBy(keys, order)}`);
}

/** NULLs come last and are left out, but a group that has only NULLs gives one. */
function isAmongFirst(place: Sql, count: Operand, value: Operand): Sql {
  return sql`${place} <= if(${isKnown(value)}, ${count.sql}, 1)`;
}

function ranked(direction: Sql, summary: string): Row<PickFunction> {
  return pick({
    summary,
    takes: [parameter('value', NUMBER), fixed('count', INTEGER)],
    returns: ([value, count]) => {
      numberWithin(count, 'count', 1, MAX_PICKED_ROWS);
      return value.type;
    },
    keeps: ([value, count], { group }) => {
      const place = placeIn(group, [sql`${value.sql} ${direction} NULLS LAST`]);
      return isAmongFirst(place, count, value);
    },
  });
}

/** The functions that keep some rows of each group. */
export const PICKS = {
  top: ranked(sql`DESC`, `The rows with the greatest values, at most ${MAX_PICKED_ROWS}.`),
  bottom: ranked(sql`ASC`, `The rows with the least values, at most ${MAX_PICKED_ROWS}.`),
  tail: pick({
    summary: `The newest rows, at most ${MAX_PICKED_ROWS}, after skipping the very newest \`skip\`.`,
    takes: [VALUE, fixed('count', INTEGER), optional(fixed('skip', INTEGER))],
    returns: ([value, count, skip]) => {
      numberWithin(count, 'count', 1, MAX_PICKED_ROWS);
      if (skip) numberWithin(skip, 'skip', 0, MAX_PICKED_ROWS);
      return value.type;
    },
    needs: 'timestamps',
    refusesGroups: true,
    keeps: ([, count, skip], { group, timeOrder }) => {
      const place = placeIn(group, timeOrder('newest first'));
      const skipped = skip ? constantNumber(skip) : 0;
      return sql`${place} BETWEEN ${skipped + 1} AND ${skipped + constantNumber(count)}`;
    },
  }),
  unique: pick({
    summary: 'The oldest row of each different value, NULL among them.',
    takes: [VALUE],
    returns: sameAsFirst,
    needs: 'timestamps',
    refusesGroups: true,
    keeps: ([value], { group, timeOrder }) => sql`${placeIn(group, timeOrder('oldest first'), [value.sql])} = 1`,
  }),
  sample: pick({
    summary: `Rows drawn at random from those with a value, at most ${MAX_SAMPLED_ROWS}.`,
    takes: [VALUE, fixed('count', INTEGER)],
    returns: ([value, count]) => {
      numberWithin(count, 'count', 1, MAX_SAMPLED_ROWS);
      return value.type;
    },
    keeps: ([value, count], { group }) => {
      const place = placeIn(group, [sql`${value.sql} IS NULL`, sql`random()`]);
      return isAmongFirst(place, count, value);
    },
  }),
};
