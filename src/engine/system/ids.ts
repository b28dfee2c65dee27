import { createHash } from 'node:crypto';
import type { DatabaseDefinition } from '../catalog/definitions.js';
import type { TableInDatabase } from './system-table.js';

// TDengine's ids, which this store has no use for. They are derived, and stay the same while their owner exists.

/** Each database counts as one vgroup. */
export function vgroupIdOf({ name, createdAt }: DatabaseDefinition): number {
  // The top 31 bits, which fit an INT.
  return Number(digestOf(name, createdAt) >> 31n);
}

/** A table's uid. A supertable's subtables count up from the next number. */
export function uidOf({ database, table }: TableInDatabase): bigint {
  return digestOf(database.name, database.createdAt, table.id);
}

/** 62 bits, which leave room for adding a subtable's id. */
export function digestOf(...parts: readonly (string | number)[]): bigint {
  return createHash('sha256').update(parts.join('.')).digest().readBigUInt64BE() >> 2n;
}
