import type { ColumnSchema, TableSchema } from '../../core/schema.js';
import { varchar } from '../../core/types.js';
import type { TableDefinition } from '../catalog/definitions.js';
import { physicalType } from '../duckdb/sql.js';

// A DuckDB table costs a block of the disk and milliseconds in each flush, and users have normal tables by the
// thousand. So those that were created with the same column types are stored together, as a family: a hidden
// supertable in which each is the subtable with its own table's id. All of this is part of the stored format.

/** A family's one tag: its member's definition, as JSON. */
export const DEFINITION_TAG: ColumnSchema = { id: 0, name: 'definition', type: varchar(0) };

/** The name of the family that a new normal table joins. */
export function familyName({ columns, hasCompositeKey }: TableSchema): string {
  return `${hasCompositeKey ? 2 : 1} keys: ${columns.map(columnName).join(', ')}`;
}

/** A family takes the id of its first member. */
export function newFamily(founder: TableDefinition): TableSchema {
  const { id, hasCompositeKey } = founder;
  const name = familyName(founder);
  return admit({ id, name, kind: 'normal', columns: [], tags: [DEFINITION_TAG], hasCompositeKey }, founder).family;
}

export interface Admission {
  /** The family as it was, or with the columns that it lacked. It never loses one. */
  readonly family: TableSchema;
  /** For each of the member's columns, the family's. */
  readonly columns: ReadonlyMap<number, ColumnSchema>;
}

export function admit(family: TableSchema, member: TableDefinition): Admission {
  const byName = new Map(family.columns.map((column) => [column.name, column]));
  const columns = new Map<number, ColumnSchema>();
  for (const column of member.columns) {
    const name = columnName(column);
    const shared = byName.get(name) ?? { id: byName.size, name, type: column.type };
    byName.set(name, shared);
    columns.set(column.id, shared);
  }
  return {
    family: byName.size > family.columns.length ? { ...family, columns: [...byName.values()] } : family,
    columns,
  };
}

/** Members share a column that has the same id and type in each. */
function columnName({ id, type }: ColumnSchema): string {
  return `${id} ${physicalType(type)}`;
}
