import type { HostFunction } from '../duckdb/host-function.js';
import { LUA_FUNCTIONS } from '../lua/functions.js';
import { BIGOBJECT_FUNCTIONS, BIGOBJECT_HOST_FUNCTIONS } from './bigobject/scalars.js';
import { CONVERSION_FUNCTIONS } from './conversion/conversion.js';
import { CONVERT_HOST_FUNCTIONS } from './conversion/convert.js';
import { CIPHER_FUNCTIONS, CIPHER_HOST_FUNCTIONS } from './encoding/ciphers.js';
import { ENCODING_FUNCTIONS, ENCODING_HOST_FUNCTIONS } from './encoding/encoding.js';
import { GEOMETRY_FUNCTIONS, GEOMETRY_HOST_FUNCTIONS } from './geometry/geometry.js';
import { LOCAL_TIME_HOST_FUNCTIONS } from './local-time.js';
import { EXTREME_FUNCTIONS } from './math/extremes.js';
import { MATH_FUNCTIONS } from './math/math.js';
import { SEEDED_RANDOM } from './math/seeded-random.js';
import { PATTERN_HOST_FUNCTIONS } from './patterns.js';
import type { ScalarRow } from './scalar-row.js';
import { SYSTEM_FUNCTIONS } from './system.js';
import { TEXT_HOST_FUNCTIONS } from './text/pieces.js';
import { SEARCHING_FUNCTIONS } from './text/searching.js';
import { TEXT_FUNCTIONS } from './text/text.js';
import { FORMAT_HOST_FUNCTIONS } from './time/formats.js';
import { TIME_FUNCTIONS } from './time/time.js';

/** The scalar functions by name, under the titles of the function reference. */
export const SCALAR_FAMILIES: Readonly<Record<string, Readonly<Record<string, ScalarRow>>>> = {
  Numbers: { ...MATH_FUNCTIONS, ...EXTREME_FUNCTIONS },
  Text: { ...TEXT_FUNCTIONS, ...SEARCHING_FUNCTIONS },
  'Digests, encodings and masks': { ...ENCODING_FUNCTIONS, ...CIPHER_FUNCTIONS },
  Conversion: CONVERSION_FUNCTIONS,
  'Date and time': TIME_FUNCTIONS,
  Geometry: GEOMETRY_FUNCTIONS,
  'Intervals, places and likeness': BIGOBJECT_FUNCTIONS,
  Lua: LUA_FUNCTIONS,
  'System information': SYSTEM_FUNCTIONS,
};

/** What the SQL of the scalar functions and operators calls back for. Every DuckDB instance must have them. */
export const HOST_FUNCTIONS: readonly HostFunction[] = [
  ...BIGOBJECT_HOST_FUNCTIONS,
  ...CIPHER_HOST_FUNCTIONS,
  ...CONVERT_HOST_FUNCTIONS,
  ...ENCODING_HOST_FUNCTIONS,
  ...FORMAT_HOST_FUNCTIONS,
  ...GEOMETRY_HOST_FUNCTIONS,
  ...LOCAL_TIME_HOST_FUNCTIONS,
  ...PATTERN_HOST_FUNCTIONS,
  ...TEXT_HOST_FUNCTIONS,
  SEEDED_RANDOM,
];
