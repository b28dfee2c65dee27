import { typeCodeOf } from '../../type-codes.js';
import type { Field, InsertLayout, Role } from '../prepared/insert-layout.js';
import { PLACEHOLDER } from '../prepared/insert-template.js';
import { PRECISION_CODES } from '../wire/answer.js';
import { widthOf } from '../wire/block-writer.js';

const BIND_TYPES: Readonly<Record<Role, number>> = { column: 1, tag: 2, tableName: 4 };

export function isBound({ slot }: Field): boolean {
  return slot === PLACEHOLDER;
}

/** What a client is told of the placeholders, and encodes its values by. */
export function describeFields(layout: InsertLayout, list: 'fields' | 'tags' | 'columns'): object[] {
  return layout[list].filter(isBound).map(({ name, type, role }) => ({
    name,
    field_type: typeCodeOf(type),
    precision: type.name === 'TIMESTAMP' ? PRECISION_CODES[layout.clock.precision] : (type.digits ?? 0),
    scale: type.scale ?? 0,
    bytes: type.name === 'DECIMAL' ? type.length : widthOf(type),
    bind_type: BIND_TYPES[role],
  }));
}
