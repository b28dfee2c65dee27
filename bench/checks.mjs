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
