import type { ResultColumn, ResultSet } from '../../core/backend.js';
import { INT, spellType, varchar } from '../../core/types.js';
import type { StatementOf } from '../../sql/parse/statement-tree.js';
import { compressionOf } from '../catalog/compression.js';
import type { TableDefinition } from '../catalog/definitions.js';
import { isSystemDatabase } from '../system/databases.js';
import { answerOf, type Row } from './answer.js';
import type { AdminContext } from './context.js';
import { columnsOfView } from './views.js';

const FIELDS = { field: varchar(64), type: varchar(20), length: INT, note: varchar(16) };
const STORED_FIELDS = { ...FIELDS, encode: varchar(12), compress: varchar(12), level: varchar(12) };

export function describe({ table: name }: StatementOf<'describe'>, context: AdminContext): ResultSet {
  const { relations } = context;
  const relation = isSystemDatabase(relations.databaseNameOf(name)) ? relations.resolve(name, 'see') : undefined;
  if (relation?.kind === 'system') return describeColumns(relation.columns, '');
  const { database, entry } = relations.existing(name, 'see');
  if (entry.kind === 'view') return describeColumns(columnsOfView(database.name, entry.view, context), 'VIEW COL');
  return answerOf(STORED_FIELDS, storedFields(entry.table));
}

function describeColumns(columns: readonly ResultColumn[], note: string): ResultSet {
  const rows = columns.map((column) => [...fieldOf(column), note]);
  return answerOf(FIELDS, rows);
}

function storedFields({ columns, tags, hasCompositeKey }: TableDefinition): Row[] {
  const columnRows = columns.map((column, at): Row => {
    const { encode, compress, level } = compressionOf(column);
    return [...fieldOf(column), hasCompositeKey && at === 1 ? 'PRIMARY KEY' : '', encode, compress, level];
  });
  return [...columnRows, ...tags.map((tag): Row => [...fieldOf(tag), 'TAG', 'disabled', 'disabled', 'disabled'])];
}

function fieldOf({ name, type }: ResultColumn): Row {
  return [name, type.name === 'DECIMAL' ? spellType(type) : type.name, type.length];
}
