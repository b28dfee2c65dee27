import { comparison, load } from '../measure.mjs';
import { range } from '../numbers.mjs';
import { dateOf, HOUR, locationOf, makeReadings } from './data.mjs';
import { QUERIES } from './queries.mjs';

const METERS_PER_STATEMENT = 250;
const STEPS_PER_STATEMENT = 20;
const LATE_SHARE = 0.01;
/** A late row comes up to this many statements after its time: about an hour. */
const MAX_DELAY = 18;

export async function runMeters(targets, { hosts, hours, seconds = 3, only, random }) {
  const bench = comparison(targets, { seconds, only });
  const readings = makeReadings(Math.ceil(hosts / 2), hours * HOUR, random);
  const lanes = [0, 1].map((lane) => statementsOf(readings, lane, random));
  const rowCount = readings.flat().filter((reading) => reading !== undefined).length;
  for (const target of bench.targets) {
    await target.reset();
    await target.run(`CREATE STABLE meters (ts TIMESTAMP, current FLOAT, voltage INT, phase FLOAT, status VARCHAR(8))
      TAGS (location VARCHAR(24), groupid INT)`);
  }
  await bench.rate('meters-load', 'rows/s', (target) => load(target, lanes, rowCount));
  for (const [name, draw] of Object.entries(QUERIES)) await bench.latency(name, () => draw({ readings, random }));
  bench.summarize();
}

/** The INSERTs of every other meter, in the order of their sending. They create the subtables. */
function statementsOf(readings, lane, random) {
  const meters = range(0, readings.length).filter((meter) => meter % 2 === lane);
  const roundCount = readings[0].length / STEPS_PER_STATEMENT;
  const clausesByMeter = meters.map((meter) => {
    const rounds = range(0, roundCount).map(() => []);
    readings[meter].forEach((row, step) => {
      const delay = random() < LATE_SHARE ? 1 + Math.floor(random() * MAX_DELAY) : 0;
      const round = Math.min(roundCount - 1, Math.floor(step / STEPS_PER_STATEMENT) + delay);
      if (row) rounds[round].push(`('${dateOf(step)}',${row.current},${row.voltage},${row.phase},'${row.status}')`);
    });
    const head = `d${meter} USING meters TAGS ('${locationOf(meter)}', ${meter % 10}) VALUES `;
    return rounds.map((rows) => (rows.length > 0 ? head + rows.join('') : ''));
  });
  return range(0, roundCount).flatMap((round) => {
    const clauses = clausesByMeter.map((rounds) => rounds[round]).filter((clause) => clause !== '');
    return range(0, Math.ceil(clauses.length / METERS_PER_STATEMENT)).map((part) => {
      const some = clauses.slice(part * METERS_PER_STATEMENT, (part + 1) * METERS_PER_STATEMENT);
      return Buffer.from(`INSERT INTO ${some.join(' ')}`);
    });
  });
}
