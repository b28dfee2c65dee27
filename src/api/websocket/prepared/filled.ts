import { SqlError } from '../../../core/errors.js';
import { ticksOf } from '../../../core/time/duration.js';
import { startOfToday } from '../../../core/time/parse.js';
import { now } from '../../../core/time/precision.js';
import { quoteName } from '../../../sql/names.js';
import type { BoundColumn } from '../wire/bound-column.js';
import { malformed } from '../wire/byte-reader.js';
import { type Clock, columnOfTexts, conformed } from './conversion.js';
import { type Field, isBound } from './insert-layout.js';
import { isMoment, type Moment, PLACEHOLDER } from './insert-template.js';

/** A column for each field: the next of those bound, or the field's constant. */
export function filled(
  fields: readonly Field[],
  bound: readonly BoundColumn[],
  rowCount: number,
  clock: Clock,
): readonly BoundColumn[] {
  if (isAsDeclared(bound, fields, rowCount)) return bound;
  checkValueCount(bound.length, fields.filter(isBound).length);
  let next = 0;
  return fields.map((field) => {
    const { slot } = field;
    if (slot !== PLACEHOLDER) {
      const text = isMoment(slot) ? String(timestampOf(slot, field, clock)) : slot;
      return columnOfTexts(new Array(rowCount).fill(text), field, clock);
    }
    const column = bound[next++];
    if (column.rowCount === rowCount) return conformed(column, field, clock);
    throw malformed(`${column.rowCount} rows are bound to ${quoteName(field.name)}, not ${rowCount}`);
  });
}

export function checkValueCount(values: number, placeholders: number): void {
  if (values !== placeholders) throw malformed(`${values} values are bound to ${placeholders} placeholders`);
}

/** Whether every field is a placeholder, and is bound with its own type. */
function isAsDeclared(bound: readonly BoundColumn[], fields: readonly Field[], rowCount: number): boolean {
  if (bound.length !== fields.length) return false;
  for (let index = 0; index < fields.length; index++) {
    const { slot, type } = fields[index];
    if (slot !== PLACEHOLDER || bound[index].type !== type.name || bound[index].rowCount !== rowCount) return false;
  }
  return true;
}

function timestampOf({ start, shift }: Moment, { name, type }: Field, { precision, zone }: Clock): bigint {
  if (type.name !== 'TIMESTAMP') {
    throw new SqlError('wrongValueType', `NOW and TODAY are timestamps, and ${quoteName(name)} is not one`);
  }
  const distance = shift === undefined ? 0n : ticksOf(shift, precision);
  if (distance === undefined) {
    throw new SqlError('invalidInsert', 'months and years vary in length: use days (d) or weeks (w)');
  }
  return (start === 'now' ? now(precision) : startOfToday(precision, zone)) + distance;
}
