import { defineConfig } from 'vitest/config';

/** An install from git fetches every development dependency, and builds. */
const TIMEOUT_MS = 20 * 60_000;

export default defineConfig({
  test: { include: ['test/package/**/*.package.ts'], testTimeout: TIMEOUT_MS, hookTimeout: TIMEOUT_MS },
});
