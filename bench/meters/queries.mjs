// Each query draws its own meter and time range, and gives its text and the sum of all numbers in the right answer.
import { range, sum } from '../numbers.mjs';
import { dateOf, HOUR, LOCATIONS, locationOf, MINUTE } from './data.mjs';

const PAGE_ROWS = 50;

const draw = (random, count) => Math.floor(random() * count);
const known = (readings) => readings.filter((reading) => reading !== undefined);
const numbersOf = ({ current, voltage, phase }) => current + voltage + phase;

function drawSpan({ readings, random }, length, align) {
  const from = align * draw(random, (readings[0].length - length) / align + 1);
  return { from, to: from + length, sql: `ts >= '${dateOf(from)}' AND ts < '${dateOf(from + length)}'` };
}

/** The mean current of some meters in each window, or undefined where they are all silent. */
function meanCurrents(meters, { from, to }, width) {
  return range(0, (to - from) / width).map((window) => {
    const rows = meters.flatMap((readings) =>
      known(readings.slice(from + window * width, from + (window + 1) * width)),
    );
    return rows.length > 0 ? sum(rows.map((row) => row.current)) / rows.length : undefined;
  });
}

function filledFromPrevious(means) {
  let previous = 0;
  return means.map((mean) => {
    previous = mean ?? previous;
    return previous;
  });
}

/** For each run of one status: its row count and its greatest voltage. */
function statesTotal(readings, { from, to }) {
  const runs = [];
  for (const row of known(readings.slice(from, to))) {
    if (runs.at(-1)?.[0].status === row.status) runs.at(-1).push(row);
    else runs.push([row]);
  }
  return sum(runs.map((run) => run.length + Math.max(...run.map((row) => row.voltage))));
}

function fillOne(context) {
  const [meter, span] = [draw(context.random, context.readings.length), drawSpan(context, 6 * HOUR, 5 * MINUTE)];
  return {
    sql: `SELECT _wstart, avg(current) FROM d${meter} WHERE ${span.sql} INTERVAL(5m) FILL(PREV)`,
    total: () => sum(filledFromPrevious(meanCurrents([context.readings[meter]], span, 5 * MINUTE))),
  };
}

function fillAll(context) {
  const span = drawSpan(context, HOUR, 5 * MINUTE);
  return {
    sql: `SELECT _wstart, tbname, avg(current) FROM meters WHERE ${span.sql} PARTITION BY tbname INTERVAL(5m) FILL(VALUE, 0)`,
    total: () => sum(known(context.readings.flatMap((readings) => meanCurrents([readings], span, 5 * MINUTE)))),
  };
}

function oneLocation(context) {
  const [location, span] = [draw(context.random, LOCATIONS), drawSpan(context, 2 * HOUR, 10 * MINUTE)];
  const meters = context.readings.filter((_, meter) => meter % LOCATIONS === location);
  return {
    sql: `SELECT _wstart, avg(current) FROM meters WHERE location = '${locationOf(location)}' AND ${span.sql} INTERVAL(10m)`,
    total: () => sum(known(meanCurrents(meters, span, 10 * MINUTE))),
  };
}

function statesOne(context) {
  const [meter, span] = [draw(context.random, context.readings.length), drawSpan(context, 6 * HOUR, MINUTE)];
  return {
    sql: `SELECT _wstart, _wend, status, count(*), max(voltage) FROM d${meter} WHERE ${span.sql} STATE_WINDOW(status)`,
    total: () => statesTotal(context.readings[meter], span),
  };
}

function statesAll(context) {
  const span = drawSpan(context, HOUR, MINUTE);
  return {
    sql: `SELECT tbname, _wstart, status, count(*), max(voltage) FROM meters WHERE ${span.sql} PARTITION BY tbname STATE_WINDOW(status)`,
    total: () => sum(context.readings.map((readings) => statesTotal(readings, span))),
  };
}

function pageOne({ readings, random }) {
  const [meter, offset] = [draw(random, readings.length), PAGE_ROWS * draw(random, 10)];
  return {
    sql: `SELECT * FROM d${meter} ORDER BY ts DESC LIMIT ${PAGE_ROWS} OFFSET ${offset}`,
    total: () =>
      sum(
        known(readings[meter])
          .reverse()
          .slice(offset, offset + PAGE_ROWS)
          .map(numbersOf),
      ),
  };
}

/** Every meter reports at the last steps, so the newest rows are those of the last step, and then of the one before. */
function pageAll({ readings, random }) {
  const offset = PAGE_ROWS * draw(random, 10);
  const byName = range(0, readings.length).sort((a, b) => (`d${a}` < `d${b}` ? -1 : 1));
  const rowAt = (place) => readings[byName[place % byName.length]].at(-1 - Math.floor(place / byName.length));
  return {
    sql: `SELECT ts, tbname, current, voltage, phase, status FROM meters ORDER BY ts DESC, tbname LIMIT ${PAGE_ROWS} OFFSET ${offset}`,
    total: () => sum(range(offset, offset + PAGE_ROWS).map((place) => numbersOf(rowAt(place)))),
  };
}

function lastEach({ readings }) {
  return {
    sql: 'SELECT tbname, location, last(current), last(voltage) FROM meters PARTITION BY tbname',
    total: () => sum(readings.map((rows) => rows.at(-1).current + rows.at(-1).voltage)),
  };
}

export const QUERIES = {
  'fill-one': fillOne,
  'fill-all': fillAll,
  'one-location': oneLocation,
  'states-one': statesOne,
  'states-all': statesAll,
  'newest-page-one': pageOne,
  'newest-page-all': pageAll,
  'last-each': lastEach,
};
