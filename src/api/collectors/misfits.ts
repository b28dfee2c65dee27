import type { NamedBatch } from '../../core/backend.js';
import { isNull } from '../../core/batch.js';
import { type DataType, NCHAR_BYTES } from '../../core/types.js';
import { type Objection, type PointWrite, sifted } from './point-write.js';
import type { Refusals } from './refusals.js';

export type Role = 'COLUMN' | 'TAG';

export interface Column {
  readonly name: string;
  readonly role: Role;
  /** As DESCRIBE shows it or, for a column that points need, with the length of their longest value. */
  readonly type: DataType;
}

/** The most bytes that a value of each role may have. */
const MAX_BYTES: Readonly<Record<Role, number>> = { COLUMN: 65_517, TAG: 16_382 };

/**
 * Refuses the points of one supertable that no growth would make room for. A name keeps the role and the type that it
 * has in `stored`, or else those of the first write that uses it.
 */
export function withoutMisfits(
  writes: readonly PointWrite[],
  stored: readonly Column[],
  refusals: Refusals,
): PointWrite[] {
  const settled = new Map(stored.map((column) => [column.name, column]));
  return writes.flatMap((write) => {
    const { table, rows, subtables } = write;
    const ownFields = new Map(columnsIn(rows, 'COLUMN').map((field) => [field.name, field]));
    const objectionsTo = (batch: NamedBatch, role: Role, indexOf: (row: number) => number): Objection[] => {
      return columnsIn(batch, role).flatMap((column, index): Objection[] => {
        const vector = batch.columns[index];
        const clash = clashOf(column, settled.get(column.name), table) ?? clashOf(column, ownFields.get(column.name));
        // A point that lacks a tag has NULL there, but one with a NULL field has that field.
        const lacksIt = (row: number): boolean => role === 'TAG' && isNull(vector.validity, indexOf(row));
        if (clash !== undefined) return [(row) => (lacksIt(row) ? undefined : clash)];
        if (vector.kind === 'fixed') return [];
        return [(row) => excessOf(column, vector.offsets[indexOf(row) + 1] - vector.offsets[indexOf(row)])];
      });
    };
    const objections = [
      ...objectionsTo(rows, 'COLUMN', (row) => row),
      ...objectionsTo(subtables.tags, 'TAG', (row) => subtables.ofRow[row]),
    ];
    const fitting = sifted(write, objections, refusals);
    for (const kept of fitting) {
      const used = [...columnsIn(kept.rows, 'COLUMN'), ...columnsIn(kept.subtables.tags, 'TAG')];
      for (const column of used) settled.set(column.name, column);
    }
    return fitting;
  });
}

function columnsIn({ fields }: NamedBatch, role: Role): Column[] {
  return fields.map(({ name, type }) => ({ name, type, role }));
}

function clashOf(given: Column, earlier: Column | undefined, table?: string): string | undefined {
  if (earlier === undefined || (earlier.role === given.role && earlier.type.name === given.type.name)) return undefined;
  const spell = ({ role, type }: Column): string => `${type.name} ${role === 'TAG' ? 'tag' : 'field'}`;
  const where = table === undefined ? '' : `in \`${table}\` `;
  return `\`${given.name}\` cannot be a ${spell(given)}: ${where}it is a ${spell(earlier)}`;
}

function excessOf({ name, role, type }: Column, bytes: number): string | undefined {
  const max = Math.floor(MAX_BYTES[role] / (type.name === 'NCHAR' ? NCHAR_BYTES : 1));
  return bytes > max ? `\`${name}\` has ${bytes} bytes, and may have ${max}` : undefined;
}
