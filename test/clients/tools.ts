import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { ROOT } from '../../scripts/freshness.mjs';

/** Where installed clients are kept between runs. */
export const CACHE = join(ROOT, '.cache/clients');

/** Runs a program to its end and returns what it printed. If it fails, so does the test, with that output. */
export function runTool(program, args, { env, cwd } = {}) {
  return new Promise((resolve, reject) => {
    const options = { cwd, env: { ...process.env, ...env }, maxBuffer: 2 ** 26, timeout: 15 * 60_000 };
    execFile(program, args, options, (error, stdout, stderr) => {
      if (error === null) resolve(stdout);
      else reject(new Error(`${program} failed with ${error.code ?? error.signal}:\n${stdout}${stderr}`));
    });
  });
}
