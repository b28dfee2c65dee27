import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

export function makeFolder() {
  return mkdtempSync(join(tmpdir(), 'tidegate-'));
}

export function removeFolder(path) {
  rmSync(path, { recursive: true, force: true });
}

/** An empty folder that is removed when the running test ends. */
export function folderForTest() {
  const path = makeFolder();
  onTestFinished(() => removeFolder(path));
  return path;
}
