import { SqlError } from '../../core/errors.js';
import * as types from '../../core/types.js';

/** One of BigObject's types, and the column type that holds it. */
export interface AttributeType {
  readonly name: string;
  readonly stored: types.DataType;
}

/**
 * A type with a length has its default here. Of those that share a column type, the first is what such a column is
 * taken for unless its table says otherwise. This is part of the stored format.
 */
const STORED_TYPES: ReadonlyMap<string, types.DataType> = new Map([
  ['INT8', types.TINYINT],
  ['INT16', types.SMALLINT],
  ['INT32', types.INT],
  ['INT64', types.BIGINT],
  ['FLOAT', types.FLOAT],
  ['DOUBLE', types.DOUBLE],
  ['STRING', types.varchar(63)],
  ['VARSTRING', types.varchar(255)],
  ['CHAR', types.varchar(32)],
  ['VARBINARY', types.varbinary(255)],
  ['TIMESTAMP', types.TIMESTAMP],
  ['DATE32', types.TIMESTAMP],
  ['DATETIME32', types.TIMESTAMP],
  ['DATETIME64', types.TIMESTAMP],
]);

/** The types that keep less of a time than their column could, and how much: in seconds, and as TDengine's unit. */
export const COARSE_TIMES: ReadonlyMap<string, { readonly seconds: bigint; readonly unit: string }> = new Map([
  ['DATE32', { seconds: 86_400n, unit: '1d' }],
  ['DATETIME32', { seconds: 1n, unit: '1s' }],
]);

export function typeNamed(name: string, length: number | undefined, offset: number): AttributeType {
  const stored = STORED_TYPES.get(name);
  if (stored === undefined) {
    const message = `there is no type ${name}: the types are ${[...STORED_TYPES.keys()].join(', ')}`;
    throw new SqlError('syntax', message, offset);
  }
  if (length === undefined) return { name, stored };
  if (!types.hasDeclaredLength(stored)) throw new SqlError('syntax', `${name} takes no length`, offset);
  return { name, stored: { ...stored, length } };
}

/** A column type that BigObject lacks keeps TDengine's name. */
export function plainTypeOf(stored: types.DataType): AttributeType {
  const match = [...STORED_TYPES].find(([, candidate]) => candidate.name === stored.name);
  return { name: match?.[0] ?? stored.name, stored };
}

export function spellAttributeType({ name, stored }: AttributeType): string {
  const isUsual = !types.hasDeclaredLength(stored) || STORED_TYPES.get(name)?.length === stored.length;
  return isUsual ? name : `${name}(${stored.length})`;
}
