import { SqlError } from '../../../core/errors.js';
import { BOOL, DOUBLE, isBinary, isText, JSON_TYPE, nchar } from '../../../core/types.js';
import { type Expr, operation } from '../../plan/expr.js';
import { asDouble } from './arithmetic.js';

const JSON_TEXT = nchar(JSON_TYPE.length);

export function jsonKey(tag: Expr, key: Expr): Expr {
  checkLookUp('->', tag, key);
  return operation('jsonKey', [tag, key], JSON_TYPE);
}

export function jsonContains(tag: Expr, key: Expr): Expr {
  checkLookUp('CONTAINS', tag, key);
  return operation('contains', [tag, key], BOOL);
}

/** A JSON value compares only with a value of its own JSON type. */
export function jsonAs(json: Expr, other: Expr): readonly [Expr, Expr] {
  if (isBinary(other.type)) throw new SqlError('cannotConvert', `JSON and a ${other.type.name} do not compare`);
  if (isText(other.type)) return [jsonAsText(json), other];
  if (other.type.name === 'BOOL') return [operation('jsonAs', [json], BOOL), other];
  return [operation('jsonAs', [json], DOUBLE), asDouble(other)];
}

export function jsonAsText(value: Expr): Expr {
  checkNotWholeJson(value);
  return value.type.name === 'JSON' ? operation('jsonAs', [value], JSON_TEXT) : value;
}

/** In arithmetic, any JSON value is read as a number, as text is. */
export function jsonAsNumber(value: Expr): Expr {
  checkNotWholeJson(value);
  return value.type.name === 'JSON' ? operation('cast', [value], DOUBLE) : value;
}

/** A tag has the name of its column; a subquery's value of one key has none. */
export function isWholeJson(value: Expr): boolean {
  return value.type.name === 'JSON' && value.kind === 'column' && value.name !== undefined;
}

export function checkNotWholeJson(value: Expr): void {
  if (isWholeJson(value)) throw new SqlError('jsonNotAllowed', "take one key of the JSON tag, as in tag->'key'");
}

function checkLookUp(operator: string, tag: Expr, key: Expr): void {
  if (tag.type.name !== 'JSON') {
    throw new SqlError('invalidOperation', `${operator} takes a JSON tag, not a ${tag.type.name}`);
  }
  if (key.kind !== 'constant' || !isText(key.type)) {
    throw new SqlError('invalidOperation', `${operator} takes a key in quotes`);
  }
}
