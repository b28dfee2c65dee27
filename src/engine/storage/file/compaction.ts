import { type Sql, sql } from '../../duckdb/sql.js';
import { namesOf, shapesOf } from '../shapes.js';
import type { TableData } from '../table-data.js';
import { cover, NO_TIME, type RoughSpan } from '../time-span.js';
import type { Edit } from './edit.js';
import { putRecord, RUN, type Run } from './records.js';

/** Bounds how long one merge holds up flushes, and how much a query of a short time range has to skip. */
const MAX_RUN_CELLS = 64 * 1024 * 1024;

/** Left to itself, the store merges no fewer runs at once, so that a row is rewritten only a few times. */
const FAN_IN = 4;

/** Neighbouring runs that are worth merging. With `isThorough`, any are that fit in one. */
export function runsToMerge(table: TableData, isThorough: boolean): readonly Run[] | undefined {
  const { runs } = table;
  const maxRows = MAX_RUN_CELLS / table.shapes.rows.fields.length;
  for (let first = 0; first < runs.length - 1; first++) {
    let [end, total, largest] = [first, 0, 0];
    for (; end < runs.length && total + runs[end].rowCount <= maxRows; end++) {
      total += runs[end].rowCount;
      largest = Math.max(largest, runs[end].rowCount);
    }
    const isFull = end < runs.length && total >= 2 * largest;
    if (end - first > 1 && (isThorough || isFull || total >= FAN_IN * largest)) return runs.slice(first, end);
  }
  return undefined;
}

/** Rewrites neighbouring runs as one, under the id of the last. */
export function mergeEdit(file: Sql, table: TableData, merged: readonly Run[]): Edit {
  const definition = table.filedDefinition;
  if (definition === undefined) return { statements: [] };
  const shape = shapesOf(definition).rows;
  const rows = sql`${file}.${shape.name}`;
  const [firstId, lastId] = [merged[0].id, merged[merged.length - 1].id];
  const run = {
    id: lastId,
    rowCount: merged.reduce((total, { rowCount }) => total + rowCount, 0),
    ...merged.reduce<RoughSpan>(cover, NO_TIME),
  };
  const runs = table.runs.toSpliced(table.runs.indexOf(merged[0]), merged.length, run);
  const isMerged = sql`${RUN} BETWEEN ${firstId} AND ${lastId}`;
  return {
    statements: [
      sql`CREATE TEMP TABLE merged AS SELECT max(rowid) AS last_row FROM ${rows} WHERE ${isMerged}`,
      sql`INSERT INTO ${rows} BY NAME SELECT ${lastId} AS ${RUN}, ${namesOf(shape.fields)} FROM ${rows}
        WHERE ${isMerged} ORDER BY ${namesOf(shape.keys)}`,
      // The new rows follow all the old ones.
      sql`DELETE FROM ${rows} WHERE ${isMerged} AND rowid <= (FROM merged)`,
      sql`DROP TABLE merged`,
      putRecord(file, definition.id, { definition, nextSubtableId: table.filedSubtableLimit, runs }),
    ],
    afterCommit() {
      table.runs = runs;
    },
  };
}
