import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // Tests mostly wait on a server, so even a two-core machine runs two files at once.
    maxWorkers: '100%',
    // Loading the server and building its grammars anew for each file would take a quarter of the run.
    isolate: false,
    // These only catch a hang: no test is timed.
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
});
