import { SqlError } from '../../../core/errors.js';
import * as types from '../../../core/types.js';
import { type DataType, isFloating, isInteger, isText, isUnsigned, spellType } from '../../../core/types.js';
import { constant, type Expr, isNullConstant, operation } from '../../plan/expr.js';

const SIGNED_INTEGERS = [types.TINYINT, types.SMALLINT, types.INT, types.BIGINT];
/** The lengths that TDengine leaves for a number among texts. */
const NUMBER_AS_VARCHAR = 63;
const NUMBER_AS_NCHAR = 64;
const SHORTEST_VARCHAR = 2;

function isSameType(a: DataType, b: DataType): boolean {
  return a.name === b.name && a.length === b.length && a.digits === b.digits && a.scale === b.scale;
}

export function castTo(value: Expr, type: DataType): Expr {
  if (isSameType(value.type, type) && !(value.kind === 'constant' && value.duration)) return value;
  return isNullConstant(value) ? constant(null, type) : operation('cast', [value], type);
}

/** The type of a CASE whose branches have these. */
export function commonType(all: readonly DataType[]): DataType {
  const known = all.filter((type) => type.name !== 'NULL');
  const type = known.length === 0 ? types.NULL_TYPE : known.reduce(merge);
  return type.name === 'VARCHAR' ? types.varchar(Math.max(type.length, SHORTEST_VARCHAR)) : type;
}

/** The DECIMAL that holds every value of an integer or a DECIMAL. */
export function asDecimal(type: DataType): { readonly digits: number; readonly scale: number } {
  const integerDigits = String(types.INTEGER_RANGES[isInteger(type) ? type.name : 'BIGINT'].max).length;
  return { digits: type.digits ?? integerDigits, scale: type.scale ?? 0 };
}

function merge(a: DataType, b: DataType): DataType {
  if (isSameType(a, b)) return a;
  if (a.name === b.name && types.hasDeclaredLength(a)) return { ...a, length: Math.max(a.length, b.length) };
  const names = [a.name, b.name];
  if (names.includes('VARCHAR') && names.includes('VARBINARY')) return types.varbinary(Math.max(a.length, b.length));
  if ([a, b].some((type) => types.isBinary(type) || type.name === 'JSON')) {
    const message = `a ${spellType(a)} and a ${spellType(b)} have no common type: CAST one of them`;
    throw new SqlError('cannotConvert', message);
  }
  if (isText(a) || isText(b)) return isText(a) ? mergeText(a, b) : mergeText(b, a);
  const other = a.name === 'BOOL' ? b : a;
  if ((a.name === 'BOOL' || b.name === 'BOOL') && other.name !== 'TIMESTAMP') return other;
  if (isFloating(a) || isFloating(b)) return types.DOUBLE;
  if (a.name === 'DECIMAL' || b.name === 'DECIMAL') return mergeDecimals(a, b);
  if (a.name === 'TIMESTAMP' || b.name === 'TIMESTAMP') return types.BIGINT;
  if (isUnsigned(a) === isUnsigned(b)) return a.length > b.length ? a : b;
  // A signed type holds an unsigned one of half its size.
  const bytes = Math.max(...[a, b].map((type) => type.length * (isUnsigned(type) ? 2 : 1)));
  return SIGNED_INTEGERS.find((type) => type.length >= bytes) ?? types.BIGINT;
}

function mergeText(text: DataType, other: DataType): DataType {
  if (isText(other)) {
    const [wide, narrow] = text.name === 'NCHAR' ? [text, other] : [other, text];
    return types.nchar(Math.max(wide.length, Math.floor(narrow.length / types.NCHAR_BYTES)));
  }
  return { ...text, length: Math.max(text.length, text.name === 'NCHAR' ? NUMBER_AS_NCHAR : NUMBER_AS_VARCHAR) };
}

function mergeDecimals(a: DataType, b: DataType): DataType {
  const both = [asDecimal(a), asDecimal(b)];
  const scale = Math.max(...both.map((type) => type.scale));
  const digits = scale + Math.max(...both.map((type) => type.digits - type.scale));
  return digits <= types.MAX_DECIMAL_DIGITS ? types.decimal(digits, scale) : types.DOUBLE;
}
