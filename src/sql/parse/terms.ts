import { SqlError } from '../../core/errors.js';
import * as types from '../../core/types.js';
import type { Node } from '../syntax/node.js';
import { nameOf, unquoteString } from '../syntax/tokens.js';
import type { TableName } from './query-tree.js';

// Readers of the grammar's names, types and plain literals.

export const readName = (node: Node): string => nameOf(node.token);
export const readInteger = (node: Node): bigint => BigInt(node.token.text);
export const readString = (node: Node): string => unquoteString(node.token.text);

export function readTableName(node: Node): TableName {
  const [first, second] = node.all('name').map(readName);
  return { database: second === undefined ? undefined : first, name: second ?? first, span: node.span };
}

const PLAIN_TYPES: Readonly<Record<string, types.DataType>> = {
  BOOL: types.BOOL,
  TINYINT: types.TINYINT,
  SMALLINT: types.SMALLINT,
  INT: types.INT,
  INTEGER: types.INT,
  BIGINT: types.BIGINT,
  'TINYINT UNSIGNED': types.UTINYINT,
  'SMALLINT UNSIGNED': types.USMALLINT,
  'INT UNSIGNED': types.UINT,
  'BIGINT UNSIGNED': types.UBIGINT,
  FLOAT: types.FLOAT,
  DOUBLE: types.DOUBLE,
  TIMESTAMP: types.TIMESTAMP,
  JSON: types.JSON_TYPE,
  BLOB: types.BLOB,
};

const SIZED_TYPES: Readonly<Record<string, (length: number) => types.DataType>> = {
  BINARY: types.varchar,
  VARCHAR: types.varchar,
  NCHAR: types.nchar,
  VARBINARY: types.varbinary,
  GEOMETRY: types.geometry,
};

/** Lengths are not checked: a column and a CAST allow different ones. Only `defaultLength` lets one be left out. */
export function readDataType(node: Node, defaultLength?: (typeName: string) => number): types.DataType {
  const name = node.token.text.toUpperCase() + (node.has('UNSIGNED') ? ' UNSIGNED' : '');
  const sizes = node.all('integer').map((size) => Number(readInteger(size)));
  const refuse = (reason: string): SqlError => new SqlError('syntax', reason, node.span.start);

  if (name === 'DECIMAL') {
    const [digits, scale = 0] = sizes;
    if (digits >= 1 && digits <= types.MAX_DECIMAL_DIGITS && scale <= digits) return types.decimal(digits, scale);
    throw refuse(`write DECIMAL(digits, scale), with 1 to ${types.MAX_DECIMAL_DIGITS} digits and a scale within them`);
  }
  if (name in SIZED_TYPES) {
    const length = sizes[0] ?? defaultLength?.(name);
    if (length === undefined || sizes.length > 1) throw refuse(`${name} needs one length, as in ${name}(32)`);
    return SIZED_TYPES[name](length);
  }
  if (!(name in PLAIN_TYPES)) throw refuse('only TINYINT, SMALLINT, INT and BIGINT can be UNSIGNED');
  if (sizes.length > 0) throw refuse(`${name} takes no length`);
  return PLAIN_TYPES[name];
}
