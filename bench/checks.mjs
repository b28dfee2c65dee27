// A check takes a query and each target's answer to it. A wrong answer fails the run, but does not stop it.
import { sumOfCells } from './numbers.mjs';

const isClose = (got, want, tolerance) => Math.abs(got - want) <= tolerance * Math.abs(want);

function fail(message) {
  console.log(message);
  process.exitCode = 1;
}

/** The numbers in each answer must add up to the total that the query works out from the data. */
export function totalsWithin(tolerance) {
  return (query, answers) => {
    const want = query.total();
    for (const { target, rows } of answers) {
      const got = sumOfCells(rows);
      if (isClose(got, want, tolerance)) continue;
      fail(`WRONG ANSWER from ${target.name}: numbers add up to ${got}, not ${want}: ${target.sqlOf(query)}`);
    }
  };
}

/** Each answer must have the first target's rows, in the same order. Without rows there is nothing to measure. */
export function sameRowsWithin(tolerance) {
  function isSameCell(got, want) {
    const areNumbers = typeof got === 'number' && typeof want === 'number';
    return areNumbers ? isClose(got, want, tolerance) : got === want;
  }

  function differenceOf(got, want) {
    if (got.length !== want.length) return `${got.length} rows against ${want.length}`;
    const isSameRow = (row, i) => row.length === want[i].length && row.every((cell, j) => isSameCell(cell, want[i][j]));
    const at = got.findIndex((row, i) => !isSameRow(row, i));
    return at < 0 ? undefined : `row ${at + 1} is ${JSON.stringify(got[at])} against ${JSON.stringify(want[at])}`;
  }

  return (query, [first, ...others]) => {
    if (first.rows.length === 0) fail(`EMPTY ANSWER from ${first.target.name}: ${query.sql}`);
    for (const { target, rows } of others) {
      const difference = differenceOf(rows, first.rows);
      if (difference)
        fail(`DIFFERENT ANSWERS from ${target.name} and ${first.target.name}: ${difference}: ${query.sql}`);
    }
  };
}
