// Replays .cases files against a running server, and prints how many answers agree.
import { basename, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { casesFilesIn, describeMiss, replay } from './cases.mjs';

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    url: { type: 'string', default: 'http://127.0.0.1:6041' },
    show: { type: 'string', default: '3' },
    right: { type: 'string', default: '100' },
    exact: { type: 'string', default: '0' },
  },
});

function tally(results) {
  const cases = results.filter(({ isSetUp }) => !isSetUp);
  return {
    cases: cases.length,
    right: cases.filter(({ verdict }) => verdict !== 'wrong').length,
    exact: cases.filter(({ verdict }) => verdict === 'exact').length,
    failedSetUps: results.filter(({ isSetUp, verdict }) => isSetUp && verdict === 'wrong').length,
  };
}

const here = relative('.', fileURLToPath(new URL('.', import.meta.url))) || '.';
const allResults = [];
for (const file of (positionals.length > 0 ? positionals : [here]).flatMap(casesFilesIn)) {
  const results = await replay(options.url, file);
  const misses = results.filter(({ verdict }) => verdict !== 'exact');
  for (const miss of misses.slice(0, Number(options.show))) console.log(`  ${describeMiss(miss)}`);
  const { cases, right, exact, failedSetUps } = tally(results);
  const setUps = failedSetUps > 0 ? `, ${failedSetUps} set-up steps failed` : '';
  console.log(`${basename(file)}: ${right}/${cases} right, ${exact} exact${setUps}`);
  allResults.push(...results);
}

const total = tally(allResults);
const [right, exact] = [total.right, total.exact].map((count) => (100 * count) / total.cases);
const shares = `${right.toFixed(1)}% right, ${exact.toFixed(1)}% exact`;
console.log(`${total.cases} cases: ${shares}, ${total.failedSetUps} set-up steps failed`);
process.exitCode = right >= Number(options.right) && exact >= Number(options.exact) ? 0 : 1;
