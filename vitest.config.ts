import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // Tests mostly wait on a server, so even a two-core machine runs two files at once.
    maxWorkers: '100%',
    // These only catch a hang: no test is timed.
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
});
