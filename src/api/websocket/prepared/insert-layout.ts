import type { ResultColumn } from '../../../core/backend.js';
import { SqlError } from '../../../core/errors.js';
import type { TableDescription } from '../../../core/table-description.js';
import { varchar } from '../../../core/types.js';
import { quoteName } from '../../../sql/names.js';
import type { Clock } from './conversion.js';
import { type Assignments, type InsertTemplate, PLACEHOLDER, type Slot } from './insert-template.js';

export type Role = 'column' | 'tag' | 'tableName';

export interface Field extends ResultColumn {
  readonly role: Role;
  readonly slot: Slot;
}

/** A prepared INSERT, held against the table that it names. */
export interface InsertLayout {
  readonly database: string;
  /** The supertable, if the statement names one. */
  readonly table: string;
  readonly isSupertable: boolean;
  readonly clock: Clock;
  /** In the order of the statement. */
  readonly fields: readonly Field[];
  readonly tags: readonly Field[];
  readonly columns: readonly Field[];
}

/** It has TDengine's length, with room for a database and backticks. */
const TABLE_NAME = { name: 'tbname', type: varchar(269), role: 'tableName' } as const;

type Candidate = Omit<Field, 'slot'>;

export function fieldsOf({ table, using, values }: InsertTemplate, description: TableDescription): Field[] {
  const columns = description.columns.map((column): Candidate => ({ ...column, role: 'column' }));
  const tags = description.tags.map((tag): Candidate => ({ ...tag, role: 'tag' }));
  const boundName: Field[] = table === PLACEHOLDER ? [{ ...TABLE_NAME, slot: PLACEHOLDER }] : [];
  if (using !== undefined) {
    return [...boundName, ...assign(using.tags, tags, 'tag'), ...assign(values, columns, 'column')];
  }

  const namesSubtables = table !== PLACEHOLDER && values.names?.includes(TABLE_NAME.name) === true;
  return [...boundName, ...assign(values, namesSubtables ? [TABLE_NAME, ...columns, ...tags] : columns, 'column')];
}

function assign({ names, slots }: Assignments, candidates: readonly Candidate[], noun: 'column' | 'tag'): Field[] {
  const byName = new Map(candidates.map((candidate) => [candidate.name, candidate]));
  const named = names?.map((name) => {
    const candidate = byName.get(name);
    byName.delete(name);
    if (candidate !== undefined) return candidate;
    const isRepeated = candidates.some((other) => other.name === name);
    if (isRepeated) throw new SqlError('invalidInsert', `the ${noun} ${quoteName(name)} is named twice`);
    throw new SqlError(noun === 'tag' ? 'unknownTag' : 'unknownColumn', `there is no ${noun} ${quoteName(name)}`);
  });
  const targets = named ?? candidates;
  if (targets.length !== slots.length) {
    const reason = noun === 'tag' ? 'tagCountMismatch' : 'wrongColumnCount';
    throw new SqlError(reason, `the statement gives ${slots.length} values for ${targets.length} ${noun}s`);
  }
  return targets.map((target, index) => ({ ...target, slot: slots[index] }));
}
