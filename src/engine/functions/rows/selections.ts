import { isBinary, isNumeric, isText } from '../../../core/types.js';
import { type Sql, sql } from '../../duckdb/sql.js';
import {
  type AggregateContext,
  type AggregateFunction,
  ALL_ROWS,
  aggregate,
  type FoldContext,
  type Operand,
  type PickFunction,
  pick,
  type Row,
  type RowChoice,
} from '../definition.js';
import {
  ANY,
  fixed,
  INTEGER,
  NUMBER,
  numberWithin,
  optional,
  parameter,
  sameAsFirst,
  typeClass,
} from '../parameters.js';
import { allOf, constantNumber, isKnown } from './numbers.js';

const VALUE = parameter('value', ANY);
const ORDERED = typeClass(
  'a number, text or bytes (FIRST and LAST give the ends of time)',
  (type) => isNumeric(type) || isText(type) || (isBinary(type) && type.name !== 'GEOMETRY'),
);
const MAX_PICKED_ROWS = 100;
const MAX_SAMPLED_ROWS = 1000;

function extreme(name: Sql, direction: Sql, summary: string): Row<AggregateFunction> {
  return aggregate({
    summary,
    takes: [parameter('value', ORDERED)],
    returns: sameAsFirst,
    selectsRow: true,
    allowsOver: true,
    allowsDistinct: true,
    sql: ([value], { fold }) => fold(name, value.sql),
    choice: ([value], { timeOrder }) => ({
      order: [sql`${value.sql} ${direction}`, ...timeOrder('oldest first')],
      condition: isKnown(value),
    }),
  });
}

function atEnd(end: 'oldest first' | 'newest first', skipsNulls: boolean, summary: string): Row<AggregateFunction> {
  const choice = ([value]: readonly Operand[], rows: FoldContext): RowChoice => {
    // Under a composite key only one row of each timestamp counts, even where it holds NULL.
    const condition = skipsNulls
      ? allOf(isKnown(value), rows.hasOuterKey(end === 'oldest first' ? 'least' : 'greatest'))
      : undefined;
    const key = rows.timeKey && { value: rows.timeKey, isDescending: end === 'newest first' };
    return { order: rows.timeOrder(end), key, condition };
  };
  return aggregate({
    summary,
    takes: [VALUE],
    returns: sameAsFirst,
    needs: 'timestamps',
    selectsRow: true,
    keepsTimeline: true,
    spreadsColumns: true,
    dropsNullAnswer: skipsNulls,
    allowsOver: true,
    choice,
    sql: (args, rows) => rows.valueIn(choice(args, rows), args[0].sql),
  });
}

function commonest([value]: readonly Operand[], { group, timeOrder }: AggregateContext): RowChoice {
  const count = group.precomputed(sql`count(*) ${group.splitBy([value.sql], [], ALL_ROWS)}`);
  return { order: [sql`${count} DESC`, ...timeOrder('newest first'), value.sql], condition: isKnown(value) };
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
      const place = group.precomputed(
        sql`row_number() ${group.splitBy([], [sql`${value.sql} ${direction} NULLS LAST`])}`,
      );
      return isAmongFirst(place, count, value);
    },
  });
}

export const SELECTIONS = {
  min: extreme(sql`min`, sql`ASC`, 'The least value.'),
  max: extreme(sql`max`, sql`DESC`, 'The greatest value.'),
  first: atEnd('oldest first', true, 'The oldest value that is not NULL.'),
  last: atEnd('newest first', true, 'The newest value that is not NULL.'),
  last_row: atEnd('newest first', false, 'The value in the newest row, NULL or not.'),
  mode: aggregate({
    summary: 'The commonest value that is not NULL; of several, the one seen last.',
    takes: [VALUE],
    returns: sameAsFirst,
    selectsRow: true,
    choice: commonest,
    sql: (args, rows) => rows.valueIn(commonest(args, rows), args[0].sql),
  }),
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
      const place = group.precomputed(sql`row_number() ${group.splitBy([], timeOrder('newest first'))}`);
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
    keeps: ([value], { group, timeOrder }) => {
      return sql`${group.precomputed(sql`row_number() ${group.splitBy([value.sql], timeOrder('oldest first'))}`)} = 1`;
    },
  }),
  sample: pick({
    summary: `Rows drawn at random from those with a value, at most ${MAX_SAMPLED_ROWS}.`,
    takes: [VALUE, fixed('count', INTEGER)],
    returns: ([value, count]) => {
      numberWithin(count, 'count', 1, MAX_SAMPLED_ROWS);
      return value.type;
    },
    keeps: ([value, count], { group }) => {
      const place = group.precomputed(
        sql`row_number() ${group.splitBy([], [sql`${value.sql} IS NULL`, sql`random()`])}`,
      );
      return isAmongFirst(place, count, value);
    },
  }),
};
