import type { Value } from '../../../core/batch.js';
import { SqlError } from '../../../core/errors.js';
import { quoteString } from '../../../sql/names.js';

/** A value as one constant of a statement, whatever it holds. */
export function literalOf(value: Value, isFloating: boolean): string {
  if (value === null) return 'NULL';
  if (typeof value === 'string') return quoteString(value);
  if (typeof value === 'object') return `'\\x${Buffer.from(value).toString('hex')}'`;
  if (typeof value !== 'number' || !isFloating) return String(value);
  if (!Number.isFinite(value)) throw new SqlError('wrongValueType', `${value} cannot be bound to a query`);
  return value.toExponential();
}
