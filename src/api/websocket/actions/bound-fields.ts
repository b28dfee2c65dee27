import { typeCodeOf } from '../../type-codes.js';
import type { Placeholder, Role } from '../prepared/insert-layout.js';
import { PRECISION_CODES } from '../wire/answer.js';
import { widthOf } from '../wire/block-writer.js';

const BIND_TYPES: Readonly<Record<Role, number>> = { column: 1, tag: 2, tableName: 4 };

/** What a client is told of a placeholder, and encodes its values by. */
export interface FieldDescription {
  readonly name: string;
  readonly field_type: number;
  readonly precision: number;
  readonly scale: number;
  readonly bytes: number;
  readonly bind_type: number;
}

export function describeField({ name, type, role, clock }: Placeholder): FieldDescription {
  return {
    name,
    field_type: typeCodeOf(type),
    precision: type.name === 'TIMESTAMP' ? PRECISION_CODES[clock.precision] : (type.digits ?? 0),
    scale: type.scale ?? 0,
    bytes: type.name === 'DECIMAL' ? type.length : widthOf(type),
    bind_type: BIND_TYPES[role],
  };
}
