import { Type } from '../../support/wire.js';

export const T0 = 1_700_000_000_000n;
const POINT = Buffer.from('0101000000000000000000f03f0000000000000040', 'hex');

/** For each column: its definition, its number on the wire, two values, and the first of them as a constant. */
const COLUMNS = [
  ['BOOL', Type.BOOL, true, false, 'true'],
  ['TINYINT', Type.TINYINT, -128, 127],
  ['SMALLINT', Type.SMALLINT, -32_768, 32_767],
  ['INT', Type.INT, -(2 ** 31), 2 ** 31 - 1],
  ['BIGINT', Type.BIGINT, -(2n ** 63n), 2n ** 63n - 1n],
  ['TINYINT UNSIGNED', Type.UTINYINT, 255, 0],
  ['SMALLINT UNSIGNED', Type.USMALLINT, 65_535, 0],
  ['INT UNSIGNED', Type.UINT, 2 ** 32 - 1, 0],
  ['BIGINT UNSIGNED', Type.UBIGINT, 2n ** 64n - 1n, 0n],
  ['FLOAT', Type.FLOAT, 1.5, Math.fround(0.1)],
  ['DOUBLE', Type.DOUBLE, 0.1, -1e300],
  ['TIMESTAMP', Type.TIMESTAMP, T0, 0n],
  ['VARCHAR(20)', Type.VARCHAR, "Zoë's \\", '', "'Zoë\\'s \\\\'"],
  ['NCHAR(8)', Type.NCHAR, 'é温度🌊', '', "'é温度🌊'"],
  ['VARBINARY(8)', Type.VARBINARY, Buffer.of(0, 255), Buffer.of(39), "'\\x00ff'"],
  ['GEOMETRY(50)', Type.GEOMETRY, POINT, POINT, "'POINT (1 2)'"],
];

export const definitions = (prefix) => COLUMNS.map(([type], index) => `${prefix}${index} ${type}`).join(', ');
export const CONSTANTS = COLUMNS.map(([, , first, , constant]) => constant ?? first).join(', ');
export const PLACEHOLDERS = COLUMNS.map(() => '?').join(', ');
export const TYPES = COLUMNS.map(([, type]) => type);

/** Three rows, the second all NULL, by column and by row. */
export const BOUND = [
  [Type.TIMESTAMP, [T0, T0 + 1n, T0 + 2n]],
  ...COLUMNS.map(([, type, first, second]) => [type, [first, null, second]]),
];
export const ROWS = [0, 1, 2].map((row) => BOUND.map(([, values]) => values[row]));
export const TAGS = COLUMNS.map(([, type, first]) => [type, first]);
