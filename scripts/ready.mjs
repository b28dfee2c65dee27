// Installs and builds whatever is out of date, so that `npm start` and `npm test` work in a fresh clone.
import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { isBuildCurrent, isConsoleCurrent, isInstallCurrent, ROOT } from './freshness.mjs';

function succeeds(command) {
  return spawnSync(command, { cwd: ROOT, shell: true, stdio: 'inherit' }).status === 0;
}

function build() {
  const clean = () => rmSync(join(ROOT, 'dist'), { recursive: true, force: true });
  clean();
  if (succeeds('npm run --silent build')) return true;
  // The compiler writes its output even when it fails, and that must not pass for a build next time.
  clean();
  return false;
}

const isInstalled = isInstallCurrent() || succeeds('npm ci --include=dev --ignore-scripts --no-audit --no-fund');
const isReady = isInstalled && ((isBuildCurrent() && isConsoleCurrent()) || build());
process.exitCode = isReady ? 0 : 1;
