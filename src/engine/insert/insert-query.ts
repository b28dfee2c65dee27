import type { TableWrite } from '../../core/backend.js';
import type { Vector } from '../../core/batch.js';
import { SqlError, withPosition } from '../../core/errors.js';
import type { ColumnSchema, StoredRelation } from '../../core/schema.js';
import type { InsertTarget } from '../../sql/insert/clauses.js';
import { parseStatement } from '../../sql/parse/statement.js';
import type { StatementContext } from '../context.js';
import { runQuery } from '../query/index.js';
import { listedColumns } from './columns.js';
import { countKeys } from './repeated-keys.js';
import { writableRelation } from './subtables.js';
import { writeTables } from './write-tables.js';

/** The whole result waits in memory, so that a refused row stores nothing and the query never sees its own rows. */
const MAX_RESULT_MEGABYTES = 256;

export interface QueryInsert {
  readonly relation: StoredRelation;
  readonly columns: readonly ColumnSchema[];
  /** The byte at which the query starts. */
  readonly start: number;
}

export function queryInsertOf(target: InsertTarget, start: number, { relations }: StatementContext): QueryInsert {
  const relation = writableRelation(target.table, relations);
  const { table, subtableId } = relation;
  if (subtableId === undefined) {
    const message = `INSERT … SELECT writes to a subtable or a normal table, and \`${table.name}\` is a supertable`;
    throw new SqlError('invalidOperation', message, target.table.span.start);
  }
  return { relation, columns: target.columns ? listedColumns(target.columns, table) : table.columns, start };
}

export async function insertQuery(insert: QueryInsert, bytes: Buffer, context: StatementContext): Promise<number> {
  // Blanks stand in for the INSERT, so that the query's offsets are the statement's.
  const head = bytes.toString('utf8', 0, insert.start);
  const tail = bytes.toString('utf8', insert.start);
  try {
    const text = ' '.repeat(head.length) + tail;
    const writes = await selectedRows(insert, text, context);
    const affected = countAffected(insert, writes);
    await writeTables(writes, context);
    return affected;
  } catch (error) {
    throw withPosition(error, head + tail);
  }
}

async function selectedRows(insert: QueryInsert, text: string, context: StatementContext): Promise<TableWrite[]> {
  const { relation, columns } = insert;
  const as = columns.map((column) => column.type);
  const statement = await parseStatement(text, context.session.signal);
  if (statement.kind !== 'query') throw new Error('what starts with SELECT is a query');
  const result = await runQuery(statement.query, text, context, { as, precision: relation.database.precision });
  const writes: TableWrite[] = [];
  let size = 0;
  for await (const batch of result.batches) {
    size += batch.columns.reduce((sum, vector) => sum + sizeOf(vector), 0);
    if (size > MAX_RESULT_MEGABYTES * 2 ** 20) {
      const message = `INSERT … SELECT copies at most ${MAX_RESULT_MEGABYTES} MB; copy one range of time after another`;
      throw new SqlError('outOfMemory', message);
    }
    writes.push({ database: relation.database.name, table: relation.name, rows: { ...batch, fields: columns } });
  }
  return writes;
}

/** Rows of one key count once. */
function countAffected({ relation, columns }: QueryInsert, writes: readonly TableWrite[]): number {
  const groups = writes.map(({ rows }) => ({
    subtableIds: new Uint32Array(rows.rowCount),
    columns: new Map(columns.map(({ id }, index) => [id, rows.columns[index]])),
  }));
  const runs = writes.map(({ rows }, group) => ({ group, from: 0, to: rows.rowCount, subtableId: 0 }));
  return countKeys(groups, runs, relation.table);
}

function sizeOf(vector: Vector): number {
  return vector.kind === 'fixed' ? vector.values.byteLength : vector.bytes.length + vector.offsets.byteLength;
}
