// Says whether node_modules/ and dist/ are up to date. It runs before anything is installed, so it uses only Node.
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));

const packagesIn = (lockFile) => JSON.parse(readFileSync(join(ROOT, lockFile), 'utf8')).packages;
const sourceFiles = () => readdirSync(join(ROOT, 'src'), { recursive: true });
const changedAt = (path) => statSync(join(ROOT, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;

export function isInstallCurrent() {
  if (!existsSync(join(ROOT, 'node_modules/.package-lock.json'))) return false;
  const installed = packagesIn('node_modules/.package-lock.json');
  return Object.entries(packagesIn('package-lock.json')).every(([path, wanted]) => {
    // The entry with no path is the project itself, and optional packages are for other platforms.
    if (path === '' || (wanted.optional && !(path in installed))) return true;
    return installed[path]?.version === wanted.version;
  });
}

export function isBuildCurrent() {
  const sources = sourceFiles().filter((path) => /\.c?ts$/.test(path) && !path.startsWith('console'));
  return sources.every((path) => {
    if (path.endsWith('.d.ts')) return true;
    const builtAt = changedAt(join('dist', path.replace(/ts$/, 'js')));
    return builtAt >= Math.max(changedAt(join('src', path)), changedAt('tsconfig.json'));
  });
}

/** The console takes words and the sample from other folders, so any source may change it. */
export function isConsoleCurrent() {
  const builtAt = changedAt('dist/console/licences.txt');
  return sourceFiles().every((path) => builtAt >= changedAt(join('src', path)));
}
