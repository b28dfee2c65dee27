import { SqlError } from '../../core/errors.js';
import { type DataType, hasDeclaredLength, isBinary, isText, maxLengthOf, spellType } from '../../core/types.js';

/** Throws TDengine's error for a CAST that it refuses. */
export function checkCast(from: DataType, to: DataType): void {
  const maxLength = maxLengthOf(to.name);
  if (hasDeclaredLength(to) && (to.length < 1 || to.length > maxLength)) {
    throw new SqlError('functionFailed', `CAST to ${to.name} needs a length from 1 to ${maxLength}, not ${to.length}`);
  }
  if (!isCastable(from, to)) throw new SqlError('argumentType', `cannot CAST ${from.name} to ${spellType(to)}`);
}

/** For a value that must take another's type, with no CAST written. */
export function checkConversion(from: DataType, to: DataType): void {
  if (from.name !== to.name && from.name !== 'NULL') checkCast(from, to);
}

function isCastable(from: DataType, to: DataType): boolean {
  if (to.name === 'JSON') return false;
  if (from.name === 'JSON') return !isBinary(to);
  if (from.name === 'NULL' || from.name === to.name) return true;
  switch (to.name) {
    case 'VARBINARY':
      return from.name === 'VARCHAR' || from.name === 'BLOB';
    case 'BLOB':
      return isText(from) || from.name === 'VARBINARY';
    case 'GEOMETRY':
      return false;
    default:
      return from.name === 'BLOB' ? isText(to) : from.name !== 'VARBINARY' && from.name !== 'GEOMETRY';
  }
}
