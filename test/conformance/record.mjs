// Fills in the answers of .cases files from a server: those that are missing, or with --all every one.
import { writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { hasSucceeded, readCases, SET_UP, send } from './cases.mjs';

const { values: options, positionals: files } = parseArgs({
  allowPositionals: true,
  options: { url: { type: 'string' }, all: { type: 'boolean', default: false } },
});

async function record(file) {
  const entries = readCases(file);
  let count = 0;
  for (const step of entries.filter((entry) => entry.mark)) {
    const answer = await send(options.url, step);
    if (step.mark === SET_UP) {
      if (!hasSucceeded(answer)) throw new Error(`${file}:${step.line}: a set-up step failed: ${answer}`);
    } else if (options.all || step.recorded === undefined) {
      step.recorded = withoutTiming(answer);
      count += 1;
    }
  }
  const lines = entries.flatMap(({ text, recorded }) => (recorded === undefined ? [text] : [text, recorded]));
  writeFileSync(file, lines.join('\n'));
  console.log(`${file}: recorded ${count} answers`);
}

/** Parses the answer too, so that one that TDengine cut short is never recorded. */
function withoutTiming(answer) {
  JSON.parse(answer);
  return answer.replace(/,"timing":\d+\}$/, '}');
}

if (options.url === undefined || files.length === 0) {
  console.error('usage: node record.mjs --url URL [--all] FILE...');
  process.exit(2);
}
for (const file of files) await record(file);
