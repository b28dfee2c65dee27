import { inAnyOrder } from '../../duckdb/instance.js';
import { EMPTY, join, type Sql, sql } from '../../duckdb/sql.js';
import type { Supply } from '../../duckdb/supplied-rows.js';
import type { RowBuffer } from '../buffer/row-buffer.js';
import { type Overlay, selectAll } from '../buffer/select.js';
import type { Selection } from '../buffer/selection.js';
import type { Contents } from '../contents.js';
import { SUBTABLE_ID } from '../layout.js';
import type { Totals } from '../metrics.js';
import { buffered, completed, isAmong, near, newerThanFiled, sameKeys, whereClause } from '../overlay-sql.js';
import { declare, namesOf, type Shape, shapesOf, type TableShapes, without } from '../shapes.js';
import type { TableData } from '../table-data.js';
import { ALL_TIME, cover } from '../time-span.js';
import { ROW_GROUP_ROWS } from './data-file.js';
import type { Edit } from './edit.js';
import { DATABASE_RECORD, nextRunId, RUN } from './records.js';

const KINDS = ['rows', 'newest', 'subtables'] as const;

/** The edits that bring the file up to what memory holds now, which is the journal through `sequence`. */
export function flushEdits(file: Sql, contents: Contents, sequence: number, supply: Supply, totals: Totals): Edit[] {
  const { definition, nextTableId } = contents.catalog;
  const record = { sequence, definition, nextTableId, views: [...contents.catalog.views()] };
  const edits = [...contents.changed].flatMap((table) =>
    contents.isDropped(table) ? dropTable(file, table, contents) : flushTable(file, table, contents, supply, totals),
  );
  return [...edits, { statements: [], record: [DATABASE_RECORD, record] }];
}

export function createTables(file: Sql, shapes: TableShapes): Sql[] {
  return KINDS.map((kind) => {
    const run = kind === 'rows' ? sql`${RUN} UINTEGER, ` : EMPTY;
    return sql`CREATE TABLE ${file}.${shapes[kind].name} (${run}${join(shapes[kind].fields.map(declare))})`;
  });
}

function dropTable(file: Sql, table: TableData, contents: Contents): Edit {
  const drops = KINDS.map((kind) => sql`DROP TABLE IF EXISTS ${file}.${table.shapes[kind].name}`);
  return {
    statements: drops,
    record: [table.definition.id, undefined],
    afterCommit: () => contents.changed.delete(table),
  };
}

function flushTable(file: Sql, table: TableData, contents: Contents, supply: Supply, totals: Totals): Edit[] {
  const { definition, shapes, droppedIds } = table;
  const [rowCount, subtableCount] = [table.rows.rowCount, table.subtables.rowCount];
  const nextSubtableId = table.subtableLimit;
  const rows = table.selectRows({ subtableIds: undefined, span: ALL_TIME, newestOnly: false });
  const newest = table.selectRows({ subtableIds: undefined, span: ALL_TIME, newestOnly: true });
  const run = {
    id: nextRunId(table.runs),
    rowCount: rows.fresh.rowCount + rows.late.rowCount,
    ...cover(rows.fresh.span, rows.late.span),
  };
  const runs = run.rowCount > 0 ? [...table.runs, run] : table.runs;

  const subtables = table.selectSubtables(undefined);
  const subtableMerge = merge(file, shapes.subtables, subtables, table.subtables, EMPTY, supply);
  const rowMerge = merge(file, shapes.rows, rows, table.rows, sql`, ${run.id} AS ${RUN}`, supply);
  let overwrittenInFile = 0;

  const makeRoom: Edit = {
    statements: [
      ...reshape(file, table),
      ...removeSubtables(file, table, supply),
      ...subtableMerge.displace,
      ...subtableMerge.insert,
      ...rowMerge.displace,
    ],
    afterRun(rowsChanged) {
      if (rows.late.rowCount > 0) overwrittenInFile = rowsChanged;
    },
  };
  const write: Edit = {
    statements: [...rowMerge.insert, ...replaceNewest(file, shapes.newest, newest, supply)],
    record: [definition.id, { definition, nextSubtableId, runs }],
    // Read as late, the flushed rows overwrite their own copies in the file, so they appear once either way.
    beforeCommit() {
      table.filedSubtableLimit = nextSubtableId;
      newest.fresh.forEach((subtableId, time) => {
        table.noteFiled(subtableId, time);
      });
    },
    afterCommit(isUnread) {
      const flushed = table.rows;
      totals.rowsOverwritten += rows.late.overwrittenCount + overwrittenInFile;
      table.filedDefinition = definition;
      table.runs = runs;
      table.droppedIds = table.droppedIds.slice(droppedIds.length);
      table.tilings.rows.forgetTimes(run);
      if (rowCount > 0) table.tilings.newest.forgetAll();
      if (subtableCount > 0) table.tilings.subtables.forgetAll();
      table.rows = flushed.tail(rowCount);
      if (isUnread) flushed.recycle(rowCount);
      table.subtables = table.subtables.tail(subtableCount);
      if (table.isFiled && !contents.isDropped(table)) contents.changed.delete(table);
    },
  };
  return [makeRoom, write];
}

function reshape(file: Sql, { filedDefinition, shapes }: TableData): Sql[] {
  if (filedDefinition === undefined) return createTables(file, shapes);
  return KINDS.flatMap((kind) => {
    const [filed, wanted] = [shapesOf(filedDefinition)[kind], shapes[kind]];
    const alter = sql`ALTER TABLE ${file}.${wanted.name}`;
    return [
      ...without(wanted.fields, filed.fields).map((field) => sql`${alter} ADD COLUMN ${declare(field)}`),
      ...without(filed.fields, wanted.fields).map((field) => sql`${alter} DROP COLUMN ${field.name}`),
    ];
  });
}

function removeSubtables(file: Sql, { droppedIds, shapes }: TableData, supply: Supply): Sql[] {
  if (droppedIds.length === 0) return [];
  return KINDS.map((kind) => sql`DELETE FROM ${file}.${shapes[kind].name} WHERE ${isAmong(droppedIds, supply)}`);
}

interface Merge {
  /** Ends by deleting the rows that are overwritten. */
  readonly displace: readonly Sql[];
  readonly insert: readonly Sql[];
}

function merge(file: Sql, shape: Shape, overlay: Overlay, buffer: RowBuffer, moreColumns: Sql, supply: Supply): Merge {
  const { fresh, late } = overlay;
  const target = sql`${file}.${shape.name}`;
  const copy = (rows: Sql): Sql => sql`INSERT INTO ${target} BY NAME SELECT *${moreColumns} FROM (${rows})`;
  const append = (rows: Selection): Sql[] => {
    if (rows.rowCount <= ROW_GROUP_ROWS) return rows.rowCount === 0 ? [] : [copy(buffered(shape.fields, rows, supply))];
    return [inAnyOrder(copy(sql`FROM ${supply.addInBlocks(rows.source(shape.fields, []), ROW_GROUP_ROWS)}`))];
  };
  if (late.rowCount === 0) return { displace: [], insert: append(fresh) };

  const isOverwritten = [
    sameKeys(shape.keys, sql`filed`, sql`late`),
    ...near(shape, late).map((time) => sql`filed.${time}`),
  ];
  const removal = (rows: Sql): Sql =>
    sql`DELETE FROM ${target} filed USING (${rows}) late${whereClause(isOverwritten)}`;
  if (late.partialFields(shape).length === 0) {
    return { displace: [removal(buffered(shape.keys, late, supply))], insert: append(selectAll(buffer)) };
  }
  // Partial rows are completed from the rows that they overwrite, so they are put aside first.
  return {
    displace: [
      sql`CREATE TEMP TABLE late AS ${completed(shape, sql`FROM ${target}`, late, supply)}`,
      removal(sql`FROM late`),
    ],
    insert: [sql`${copy(sql`FROM late`)} ORDER BY ${namesOf(shape.keys)}`, sql`DROP TABLE late`, ...append(fresh)],
  };
}

function replaceNewest(file: Sql, shape: Shape, newest: Overlay, supply: Supply): Sql[] {
  const target = sql`${file}.${shape.name}`;
  const newer = newerThanFiled(shape, sql`FROM ${target}`, newest, supply);
  if (newer === undefined) return [];
  const replace = (rows: Sql): Sql[] => [
    sql`DELETE FROM ${target} WHERE ${SUBTABLE_ID} IN (SELECT ${SUBTABLE_ID} FROM ${rows})`,
    sql`INSERT INTO ${target} BY NAME FROM ${rows}`,
  ];
  if (newest.late.rowCount === 0) return replace(sql`(${newer})`);
  // Late rows are compared with the very rows that they replace, so they are put aside first.
  return [sql`CREATE TEMP TABLE newer AS ${newer}`, ...replace(sql`newer`), sql`DROP TABLE newer`];
}
