import type { ResultColumn } from '../../../core/backend.js';
import { SqlError } from '../../../core/errors.js';
import type { TableDescription } from '../../../core/table-description.js';
import { varchar } from '../../../core/types.js';
import { quoteName } from '../../../sql/names.js';
import type { Clock } from './conversion.js';
import { type Assignments, type InsertTemplate, isMoment, PLACEHOLDER, type Slot } from './insert-template.js';

export type Role = 'column' | 'tag' | 'tableName';

export interface Field extends ResultColumn {
  readonly role: Role;
  readonly slot: Slot;
}

export interface Placeholder extends Field {
  readonly clock: Clock;
}

export type FieldList = 'fields' | 'tags' | 'columns';

/** One table's part of a prepared INSERT, held against that table. */
export interface InsertLayout {
  readonly database: string;
  /** The supertable, if the statement names one. */
  readonly table: string;
  readonly isSupertable: boolean;
  /** Whether NOW or TODAY is all of a row's key. */
  readonly isKeyedByClock: boolean;
  readonly ttlDays: number | undefined;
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
  const boundName: Field[] = table.name === PLACEHOLDER ? [{ ...TABLE_NAME, slot: PLACEHOLDER }] : [];
  if (using !== undefined) {
    return [...boundName, ...assign(using.tags, tags, 'tag'), ...assign(values, columns, 'column')];
  }

  const namesSubtables = table.name !== PLACEHOLDER && values.names?.includes(TABLE_NAME.name) === true;
  return [...boundName, ...assign(values, namesSubtables ? [TABLE_NAME, ...columns, ...tags] : columns, 'column')];
}

export function isBound({ slot }: Field): boolean {
  return slot === PLACEHOLDER;
}

export function placeholdersOf(layouts: readonly InsertLayout[], list: FieldList): Placeholder[] {
  return layouts.flatMap((layout) => layout[list].filter(isBound).map((field) => ({ ...field, clock: layout.clock })));
}

export function isKeyedByClock(fields: readonly Field[], { columns, keyLength }: TableDescription): boolean {
  return keyLength === 1 && isMoment(fields.find(({ name }) => name === columns[0].name)?.slot);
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
