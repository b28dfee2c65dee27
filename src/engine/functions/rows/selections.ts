import { isBinary, isNumeric, isText } from '../../../core/types.js';
import { type Sql, sql } from '../../duckdb/sql.js';
import {
  type AggregateContext,
  type AggregateFunction,
  ALL_ROWS,
  aggregate,
  type Operand,
  type Row,
  type RowChoice,
} from '../definition.js';
import { ANY, parameter, sameAsFirst, typeClass } from '../parameters.js';
import { allOf, isKnown } from './conditions.js';

const VALUE = parameter('value', ANY);
const ORDERED = typeClass(
  'a number, text or bytes (FIRST and LAST give the ends of time)',
  (type) => isNumeric(type) || isText(type) || (isBinary(type) && type.name !== 'GEOMETRY'),
);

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
      order: [sql`${value.sql} ${direction} NULLS LAST`, ...timeOrder('oldest first')],
    }),
  });
}

function atEnd(end: 'oldest first' | 'newest first', skipsNulls: boolean, summary: string): Row<AggregateFunction> {
  const choice = ([value]: readonly Operand[], rows: AggregateContext): RowChoice => {
    const order = rows.timeOrder(end);
    const key = rows.timeKey && { value: rows.timeKey, isDescending: end === 'newest first' };
    if (!skipsNulls) return { order, key };
    // Under a composite key only one row of each timestamp counts, even where it holds NULL. Outside windows, the
    // others count if none of those has a value: the alternative is to answer that there is none.
    const isOuter = rows.hasOuterKey(end === 'oldest first' ? 'least' : 'greatest');
    if (isOuter && !rows.isInWindows) return { order: [sql`${isOuter} DESC`, ...order], condition: isKnown(value) };
    return { order, key, condition: allOf(isKnown(value), isOuter) };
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
    keepsNullAnswer: !skipsNulls,
    allowsOver: true,
    choice,
    sql: (args, rows) => rows.valueIn(choice(args, rows), args[0].sql),
  });
}

function commonest([value]: readonly Operand[], { group, time, timeOrder }: AggregateContext): RowChoice {
  const count = group.precomputed(sql`count(*) ${group.splitBy([value.sql], [], ALL_ROWS)}`);
  // Where there are only NULLs, the oldest row is chosen.
  const nullsLast = [sql`${value.sql} IS NULL`, sql`if(${isKnown(value)}, NULL, ${time})`];
  return { order: [...nullsLast, sql`${count} DESC`, ...timeOrder('newest first'), value.sql] };
}

/** The aggregates whose value is that of one row. */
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
};
