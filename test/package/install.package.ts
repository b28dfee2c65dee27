import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { ROOT } from '../../scripts/freshness.mjs';
import { Client } from '../support/client.js';
import { folderForTest } from '../support/folder.js';
import { listeningUrl } from '../support/process.js';

/** As in a user's shell: without what `npm run` adds, which would lead back to this checkout. */
const ENV = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(npm_(?!config_)|TAOS_|NODE_ENV)/.test(name)),
  ),
  npm_config_local_prefix: undefined,
  PATH: process.env.PATH.replaceAll(/[^:]*node_modules\/\.bin:/g, ''),
};

async function run(cwd, command, ...args) {
  const failed = (error) => Promise.reject(new Error(`${error.message}\n${error.stdout}`));
  return (await promisify(execFile)(command, args, { cwd, env: ENV }).catch(failed)).stdout;
}

async function expectWorkingCommand(tidegate) {
  const cwd = folderForTest();
  const child = spawn(tidegate, ['serve', '--http-port', '0'], { cwd, env: ENV, stdio: ['ignore', 'pipe', 'inherit'] });
  onTestFinished(() => void child.kill('SIGKILL'));
  const exited = once(child, 'close').then(([code]) => code);
  const url = await listeningUrl({ child, exited });

  await run(cwd, tidegate, 'demo', '--url', url);
  expect(await new Client(url).value('SELECT COUNT(*) FROM demo.meters')).toBe(100_800);
  for (const path of [
    '/',
    '/console/main.js',
    '/swagger',
    '/console/swagger-ui-bundle.js',
    '/openapi.json',
    '/metrics',
  ]) {
    expect((await fetch(url + path)).status, path).toBe(200);
  }
  child.kill('SIGTERM');
  expect(await exited).toBe(0);
}

test('the tarball of `npm pack` installs as a global command', async () => {
  const folder = folderForTest();
  const tarball = (await run(ROOT, 'npm', 'pack', '--silent', '--pack-destination', folder)).trim().split('\n').at(-1);
  await run(folder, 'npm', 'install', '--global', '--prefix', folder, '--no-audit', `./${tarball}`);
  await expectWorkingCommand(join(folder, 'bin/tidegate'));
});

test('the last commit installs from a git URL, with its command and its typed API', async () => {
  const project = folderForTest();
  writeFileSync(join(project, 'package.json'), '{}');
  await run(project, 'npm', 'install', '--no-audit', `git+${pathToFileURL(ROOT).href.replace(/\/$/, '')}`);
  await expectWorkingCommand(join(project, 'node_modules/.bin/tidegate'));

  copyFileSync(new URL('application.mts', import.meta.url), join(project, 'application.mts'));
  await run(project, join(ROOT, 'node_modules/.bin/tsc'), '--strict', '--module', 'nodenext', 'application.mts');
  expect(await run(project, process.execPath, 'application.mjs')).toBe('[[42]]\n');
});
