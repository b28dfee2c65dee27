import { defineConfig } from 'vitest/config';

/** Installing a client, with all that it depends on, can take minutes. */
const TIMEOUT_MS = 20 * 60_000;

export default defineConfig({
  test: { include: ['test/clients/**/*.client.ts'], testTimeout: TIMEOUT_MS, hookTimeout: TIMEOUT_MS },
});
