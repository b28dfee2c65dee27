import { expect, test } from 'vitest';
import { spawnTidegate } from '../support/process.js';

async function helpOf(...command) {
  const run = spawnTidegate([...command, '--help']);
  expect(await run.exited).toBe(0);
  return run.output;
}

test('every command has examples in its help, and they use only flags that it has', async () => {
  const listing = /^Commands:\n(.*?)\n\n/ms.exec(await helpOf())[1];
  const commands = listing.match(/(?<=^ {2})[a-z]+/gm).filter((name) => name !== 'help');
  expect(commands).toContain('serve');

  const checks = commands.map(async (command) => {
    const [reference, examples = ''] = (await helpOf(command)).split('\nExamples:\n');
    const invocations = examples.replaceAll('\\\n', '').match(new RegExp(`tidegate ${command}\\b[^|#\\n]*`, 'g')) ?? [];
    expect(invocations, `examples of ${command}`).not.toEqual([]);
    const flagsIn = (text) => text.match(/(?<= )(?:--[a-zA-Z-]+|-[a-zA-Z])/g) ?? [];
    expect(flagsIn(reference)).toEqual(expect.arrayContaining(flagsIn(invocations.join(' '))));
  });
  await Promise.all(checks);
});
