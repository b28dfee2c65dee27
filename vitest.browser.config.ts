import { defineConfig } from 'vitest/config';

/** These only catch a hang: no test is timed. */
const TIMEOUT_MS = 120_000;

export default defineConfig({
  test: {
    include: ['test/console/**/*.browser.ts'],
    testTimeout: TIMEOUT_MS,
    hookTimeout: TIMEOUT_MS,
    expect: { poll: { timeout: 20_000 } },
  },
});
