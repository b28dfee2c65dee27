import { join, type Sql, sql } from '../../duckdb/sql.js';
import { SUBTABLE_ID } from '../layout.js';
import { sameKeys } from '../overlay-sql.js';
import { namesOf, shapesOf, timeOf } from '../shapes.js';
import type { TableData } from '../table-data.js';
import { surely } from '../time-span.js';
import type { Edit } from './edit.js';

/** Deletes the filed rows whose keys are in the table `keys`, and finds the newest of those that are left. */
export function deleteEdit(file: Sql, table: TableData, keys: Sql): Edit {
  if (table.filedDefinition === undefined) return { statements: [] };
  const shapes = shapesOf(table.filedDefinition);
  const [rows, newest] = [sql`${file}.${shapes.rows.name}`, sql`${file}.${shapes.newest.name}`];
  const time = timeOf(shapes.rows).name;
  const isDoomed = sameKeys(shapes.rows.keys, sql`filed`, sql`doomed`);
  const newestFirst = join(shapes.rows.keys.map(({ name }) => sql`${name} DESC`));
  return {
    statements: [
      sql`CREATE TEMP TABLE beheaded AS
        SELECT ${SUBTABLE_ID} FROM ${newest} filed SEMI JOIN ${keys} doomed ON ${isDoomed}`,
      sql`DELETE FROM ${rows} filed USING ${keys} doomed WHERE ${isDoomed}`,
      sql`DELETE FROM ${newest} WHERE ${SUBTABLE_ID} IN (FROM beheaded)`,
      sql`INSERT INTO ${newest} BY NAME SELECT ${namesOf(shapes.rows.fields)} FROM ${rows}
        SEMI JOIN (
          SELECT ${SUBTABLE_ID}, max(${time}) AS ${time} FROM ${rows} WHERE ${SUBTABLE_ID} IN (FROM beheaded) GROUP BY 1
        ) USING (${SUBTABLE_ID}, ${time})
        QUALIFY row_number() OVER (PARTITION BY ${SUBTABLE_ID} ORDER BY ${newestFirst}) = 1`,
      sql`DROP TABLE beheaded`,
    ],
    afterCommit: () => table.forgetTiles(),
  };
}

/** Deletes the filed rows from before `oldestKept`, if there may be any. */
export function expiryEdit(file: Sql, table: TableData, oldestKept: bigint): Edit | undefined {
  const definition = table.filedDefinition;
  if (definition === undefined || table.runs.every((run) => surely(run).from >= oldestKept)) return undefined;
  const { rows, newest } = shapesOf(definition);
  const from = Number(oldestKept);
  const runs = table.runs.filter((run) => run.to >= from).map((run) => ({ ...run, from: Math.max(run.from, from) }));
  return {
    statements: [
      ...[rows, newest].map(
        (shape) => sql`DELETE FROM ${file}.${shape.name} WHERE ${timeOf(shape).name} < ${oldestKept}`,
      ),
    ],
    record: [definition.id, { definition, nextSubtableId: table.filedSubtableLimit, runs }],
    afterCommit() {
      table.runs = runs;
      table.forgetTiles();
    },
  };
}
