import type { HostFunction } from '../duckdb/host-function.js';
import { CONVERT_HOST_FUNCTIONS } from './conversion/convert.js';
import type { ScalarFunction } from './definition.js';
import { LOCAL_TIME_HOST_FUNCTIONS } from './local-time.js';
import { PATTERN_HOST_FUNCTIONS } from './patterns.js';

export const SCALAR_FAMILIES: Readonly<Record<string, Readonly<Record<string, ScalarFunction>>>> = {};

/** What the SQL of the scalar functions and operators calls back for. Every DuckDB instance must have them. */
export const HOST_FUNCTIONS: readonly HostFunction[] = [
  ...CONVERT_HOST_FUNCTIONS,
  ...LOCAL_TIME_HOST_FUNCTIONS,
  ...PATTERN_HOST_FUNCTIONS,
];
