import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { onTestFinished } from 'vitest';
import { isBuildCurrent, ROOT } from '../../scripts/freshness.mjs';
import { Client } from './client.js';
import { folderForTest } from './folder.js';

/**
 * The built `tidegate` command in a child process, which is killed if it outlives the running test. One that is started
 * outside a test needs a `cwd`, and an `atEnd` that is given the function that kills it.
 */
export function spawnTidegate(args, { env, cwd = folderForTest(), atEnd = onTestFinished } = {}) {
  if (!isBuildCurrent()) throw new Error('dist/ is out of date: run `npm run build`, or test with `npm test`');
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('TAOS_'));
  const child = spawn(process.execPath, [join(ROOT, 'dist/cli/bin.cjs'), ...args], {
    cwd,
    env: { ...Object.fromEntries(inherited), ...env },
  });
  const run = {
    child,
    /** All that it has written so far, to either stream. */
    output: '',
    /** Resolves to the exit code, or to the name of the signal that ended it. */
    exited: once(child, 'close').then(([code, signal]) => code ?? signal),
    kill(signal = 'SIGKILL') {
      child.kill(signal);
      return run.exited;
    },
  };
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text) => {
      run.output += text;
    });
  }
  atEnd(() => run.kill());
  return run;
}

/** Resolves to the URL of a spawned `tidegate serve`, once it listens. */
export function listeningUrl(run) {
  return new Promise((resolve, reject) => {
    createInterface({ input: run.child.stdout }).on('line', (line) => {
      const url = /Tidegate is listening on (\S+?)"/.exec(line)?.[1];
      if (url !== undefined) resolve(url);
    });
    run.exited.then((status) => reject(new Error(`the server ended with ${status}:\n${run.output}`)));
  });
}

/**
 * A server in a child process, and a client of it as root. `kill()` is `kill -9`, and `kill('SIGTERM')` a clean stop.
 * To start again on the same data: `startProcess({ dataDir: server.dataDir })`.
 */
export async function startProcess(settings = {}, options = {}) {
  const dataDir = settings.dataDir ?? folderForTest();
  const flags = Object.entries({ httpPort: 0, timezone: 'UTC', ...settings, dataDir });
  const run = spawnTidegate(['serve', ...flags.map(([name, value]) => `--${name}=${value}`)], options);
  const credentials = settings.rootPassword === undefined ? {} : { password: settings.rootPassword };
  const client = new Client(await listeningUrl(run), credentials);
  return Object.assign(client, { dataDir, process: run, kill: run.kill });
}
