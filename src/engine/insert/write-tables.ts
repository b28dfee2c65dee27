import type { NamedBatch, SubtablesOfRows, TableWrite } from '../../core/backend.js';
import { isNull, type Vector, valueAt } from '../../core/batch.js';
import { SqlError } from '../../core/errors.js';
import type { TableSchema } from '../../core/schema.js';
import type { DatabaseCatalog } from '../catalog/catalog.js';
import type { Change } from '../catalog/changes.js';
import type { Relations, StatementContext } from '../context.js';
import { checkedVector, checkSameType } from './checked-vector.js';
import { keyColumnsOf, listedColumns } from './columns.js';
import type { WritePlan } from './plan.js';
import { timestampsOf } from './repeated-keys.js';
import { Subtables, type Supertable, writableRelation } from './subtables.js';
import { lacks, type TagValues } from './tags.js';
import { checkTimeRange } from './time-range.js';

/** `Backend.write`. All the writes are stored, or none. */
export async function writeTables(writes: readonly TableWrite[], context: StatementContext): Promise<number> {
  const plan = await context.store.commit(() => planWrites(writes, context.relations));
  return plan.rowCount;
}

function planWrites(writes: readonly TableWrite[], relations: Relations): WritePlan {
  const subtables = new Subtables(relations);
  const changes: Change[] = [];
  let rowCount = 0;
  try {
    for (const write of writes) {
      const change = planWrite(write, relations, subtables);
      if (write.rows.rowCount > 0) changes.push(change);
      rowCount += write.rows.rowCount;
    }
  } catch (error) {
    // There is no statement for an offset to point into.
    throw error instanceof SqlError ? new SqlError(error.code, error.message) : error;
  }
  return { changes: [...subtables.changes(), ...changes], rowCount };
}

function planWrite(write: TableWrite, relations: Relations, subtables: Subtables): Change {
  const name = { database: write.database, name: write.table, span: { start: 0, end: 0 } };
  const { table, subtableId } = writableRelation(name, relations);
  const database = relations.databaseOf(name);
  const placeOf = (row: number): string => {
    const name = write.subtables?.names[write.subtables.ofRow[row]] ?? write.table;
    return write.placeOf?.(row) ?? `row ${row + 1} of \`${name}\``;
  };
  const columns = checkedColumns(write.rows, database, table, placeOf);

  let subtableIds: Uint32Array;
  if (write.subtables !== undefined && subtableId === undefined) {
    subtableIds = subtableIdsOf(write.subtables, { database, table }, subtables, placeOf);
  } else if (write.subtables === undefined && subtableId !== undefined) {
    subtableIds = new Uint32Array(write.rows.rowCount).fill(subtableId);
  } else if (subtableId === undefined) {
    throw new SqlError('invalidOperation', `\`${write.table}\` is a supertable, so each row needs a subtable's name`);
  } else {
    throw new SqlError('notASupertable', `\`${write.table}\` is not a supertable`);
  }
  if (subtableIds.length !== write.rows.rowCount) throw new Error('a write has one subtable for each row');

  checkTimeRange(timestampsOf({ subtableIds, columns }, table), database.definition, placeOf);
  return { kind: 'writeRows', database: database.definition.name, tableId: table.id, subtableIds, columns };
}

function checkedColumns(
  rows: NamedBatch,
  { definition }: DatabaseCatalog,
  table: TableSchema,
  placeOf: (row: number) => string,
): Map<number, Vector> {
  const keys = keyColumnsOf(table);
  const columns = new Map<number, Vector>();
  listedColumns(rows.fields, table).forEach((column, index) => {
    const vector = checkedVector(rows, index, column, definition.precision, placeOf);
    const nullRow = keys.includes(column) ? firstNullRow(vector, rows.rowCount) : undefined;
    if (nullRow !== undefined) {
      const message = `\`${column.name}\` is in the key, so it cannot be NULL, as it is in ${placeOf(nullRow)}`;
      throw new SqlError(column === keys[0] ? 'invalidInsert' : 'nullKey', message);
    }
    columns.set(column.id, vector);
  });
  return columns;
}

function firstNullRow({ validity }: Vector, rowCount: number): number | undefined {
  if (validity === undefined) return undefined;
  for (let row = 0; row < rowCount; row++) {
    if (isNull(validity, row)) return row;
  }
  return undefined;
}

function subtableIdsOf(
  given: SubtablesOfRows,
  supertable: Supertable,
  subtables: Subtables,
  placeOf: (row: number) => string,
): Uint32Array {
  const { database, table } = supertable;
  const { names, ofRow } = given;
  const tags = given.tags.fields.map(({ name, type }) => {
    const tag = table.tags.find((candidate) => candidate.name === name);
    if (tag === undefined) throw new SqlError('unknownTag', lacks(table, 'tag', name, table.tags));
    checkSameType(type, tag);
    return tag;
  });
  // Only a new subtable uses its tags, and most writes have none.
  let vectors: Vector[] | undefined;
  const tagsOf = (subtable: number): TagValues => {
    const firstPlace = (index: number): string => placeOf(Math.max(0, ofRow.indexOf(index)));
    const { precision } = database.definition;
    const checked = vectors ?? tags.map((tag, index) => checkedVector(given.tags, index, tag, precision, firstPlace));
    vectors = checked;
    return new Map(tags.map((tag, index) => [tag.id, valueAt(checked[index], tag.type, subtable)]));
  };
  const ids = names.map((name, index) => {
    return subtables.find(supertable, name) ?? subtables.create(supertable, name, tagsOf(index), given);
  });

  const subtableIds = new Uint32Array(ofRow.length);
  for (let row = 0; row < ofRow.length; row++) {
    if (ofRow[row] >= ids.length) throw new Error('a row of a write has no subtable');
    subtableIds[row] = ids[ofRow[row]];
  }
  return subtableIds;
}
