/** The names of the SQL functions, which `scripts/build-console.mjs` takes from the engine's table. */
declare const FUNCTION_NAMES: readonly string[];

declare module '*.css';
