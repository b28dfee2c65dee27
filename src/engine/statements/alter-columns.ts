import { SqlError } from '../../core/errors.js';
import { hasDeclaredLength, spellType } from '../../core/types.js';
import type { Alteration, ColumnRole, Name } from '../../sql/parse/statement-tree.js';
import { changeCompression } from '../catalog/compression.js';
import type { ColumnDefinition, TableDefinition } from '../catalog/definitions.js';
import { checkTable, checkType } from '../catalog/table-rules.js';
import { defineColumn, findColumn, listOf } from './columns.js';

type ColumnAlteration = Extract<Alteration, { role: ColumnRole }>;
type Of<Kind> = Extract<ColumnAlteration, { kind: Kind }>;

const CLIENT_ERRORS = { column: 'unknownColumn', tag: 'unknownTag' } as const;
const SERVER_ERRORS = { column: 'columnNotFound', tag: 'tagNotFound' } as const;

/** The definition of a supertable or a normal table after a change to one column or tag. */
export function alterColumns(table: TableDefinition, alteration: ColumnAlteration): TableDefinition {
  if (alteration.role === 'tag' && table.kind === 'normal') {
    throw new SqlError('invalidAlter', `\`${table.name}\` is a normal table, and only a supertable has tags`);
  }
  const altered = apply(table, alteration);
  checkTable(altered);
  return altered;
}

function apply(table: TableDefinition, alteration: ColumnAlteration): TableDefinition {
  switch (alteration.kind) {
    case 'add':
      return add(table, alteration);
    case 'drop':
      return drop(table, alteration);
    case 'widen':
      return widen(table, alteration);
    case 'rename':
      return rename(table, alteration);
    case 'compress': {
      const column = existing(table, alteration);
      const compression = changeCompression(column, alteration.options, alteration.column.span.start);
      return replace(table, { ...column, compression });
    }
  }
}

function add(table: TableDefinition, { role, column }: Of<'add'>): TableDefinition {
  if (column.isKey) throw keyChange(column);
  const added = defineColumn(role, column, table.nextColumnId);
  checkIsFree(table, column);
  const longer = role === 'tag' ? { tags: [...table.tags, added] } : { columns: [...table.columns, added] };
  return { ...table, ...longer, nextColumnId: table.nextColumnId + 1 };
}

function drop(table: TableDefinition, alteration: Of<'drop'>): TableDefinition {
  const { role, column: name } = alteration;
  const { id } = existing(table, alteration);
  const at = name.span.start;
  if (id === table.columns[0].id) {
    throw new SqlError('cannotDropTimestamp', "the row's timestamp cannot be dropped", at);
  }
  if (isSecondKey(table, id)) throw keyChange(name);
  if (role === 'tag' && table.tags.length === 1) {
    if (table.tags[0].type.name === 'JSON') throw new SqlError('jsonTagNotAlone', 'a JSON tag cannot be dropped', at);
    throw new SqlError('invalidAlter', 'a supertable keeps at least one tag: add another first', at);
  }
  if (role === 'column' && table.columns.length === 2) {
    throw new SqlError('cannotDropLastColumn', 'a table keeps a column besides its timestamp: add another first', at);
  }
  return {
    ...table,
    columns: table.columns.filter((column) => column.id !== id),
    tags: table.tags.filter((tag) => tag.id !== id),
    smaColumnIds: table.smaColumnIds?.filter((other) => other !== id),
    tagIndexes: table.tagIndexes.filter((index) => index.tagId !== id),
  };
}

function widen(table: TableDefinition, alteration: Of<'widen'>): TableDefinition {
  const { role, column: name, type } = alteration;
  const column = existing(table, alteration);
  if (isSecondKey(table, column.id)) throw keyChange(name);
  if (!hasDeclaredLength(type) || type.name !== column.type.name || type.length <= column.type.length) {
    const rule = 'MODIFY can only make a VARCHAR, NCHAR, VARBINARY or GEOMETRY longer';
    const message = `${rule}, not turn ${spellType(column.type)} into ${spellType(type)}`;
    throw new SqlError('invalidColumnChange', message, name.span.start);
  }
  const widened = { ...column, type };
  checkType(role, widened, name.span.start);
  return replace(table, widened);
}

function rename(table: TableDefinition, alteration: Of<'rename'>): TableDefinition {
  if (alteration.role === 'column' && table.kind === 'supertable') {
    throw new SqlError('invalidAlter', "a supertable's tags can be renamed, but not its columns");
  }
  const column = existing(table, alteration);
  if (isSecondKey(table, column.id)) throw keyChange(alteration.column);
  checkIsFree(table, alteration.to);
  return replace(table, { ...column, name: alteration.to.name });
}

function existing(table: TableDefinition, { kind, role, column }: ColumnAlteration): ColumnDefinition {
  const isKnown = [...table.columns, ...table.tags].some(({ name }) => name === column.name);
  // TDengine has one pair of codes for what its client refuses, and another for what gets as far as its server.
  const reachesServer = table.kind === 'supertable' && (isKnown || kind === 'rename' || kind === 'compress');
  return findColumn(table, role, column, (reachesServer ? SERVER_ERRORS : CLIENT_ERRORS)[role]);
}

function replace(table: TableDefinition, changed: ColumnDefinition): TableDefinition {
  const swap = (column: ColumnDefinition): ColumnDefinition => (column.id === changed.id ? changed : column);
  return { ...table, columns: table.columns.map(swap), tags: table.tags.map(swap) };
}

function checkIsFree(table: TableDefinition, { name, span }: Name): void {
  for (const role of ['column', 'tag'] as const) {
    if (!listOf(table, role).some((column) => column.name === name)) continue;
    const reason = table.kind === 'normal' ? 'duplicateColumn' : (`${role}Exists` as const);
    throw new SqlError(reason, `\`${table.name}\` already has a ${role} \`${name}\``, span.start);
  }
}

function isSecondKey(table: TableDefinition, columnId: number): boolean {
  return table.hasCompositeKey && table.columns[1].id === columnId;
}

function keyChange({ span }: Name): SqlError {
  const message = 'a PRIMARY KEY column cannot be added, modified, renamed or dropped';
  return new SqlError('keyColumnChange', message, span.start);
}
