import { execFile, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, vi } from 'vitest';
import { ROOT } from '../../scripts/freshness.mjs';
import { folderForTest } from './folder.js';

export const HAS_TERMINAL = spawnSync('tmux', ['-V']).status === 0;

/** The built `tidegate` command in a terminal of its own tmux server, which ends with the running test. */
export async function startTerminal(args, env = {}) {
  const socket = join(folderForTest(), 'tmux');
  const tmux = async (...command) =>
    (await promisify(execFile)('tmux', ['-u', '-f', '/dev/null', '-S', socket, ...command])).stdout;
  const variables = Object.entries({ LC_ALL: 'C.UTF-8', ...env }).map(([name, value]) => `${name}=${value}`);
  const command = ['env', ...variables, process.execPath, join(ROOT, 'dist/cli/bin.cjs'), ...args];
  await tmux(
    'new-session',
    '-d',
    '-x',
    '120',
    '-y',
    '200',
    'sh',
    '-c',
    '"$@"\necho "exit status $?"\nread _',
    'sh',
    ...command,
  );
  onTestFinished(() => tmux('kill-server').then(() => undefined));

  const screen = async () => (await tmux('capture-pane', '-p')).trimEnd();
  return {
    screen,
    /** Types text. A line break is the Enter key. */
    type: (text) =>
      tmux('send-keys', '-H', ...[...Buffer.from(text.replaceAll('\n', '\r'))].map((byte) => byte.toString(16))),
    /** Presses keys by tmux's names, such as Tab, Up and C-c. */
    press: (...keys) => tmux('send-keys', ...keys),
    shows: (pattern) =>
      vi.waitFor(async () => expect(await screen()).toMatch(pattern), { timeout: 45_000, interval: 100 }),
  };
}
