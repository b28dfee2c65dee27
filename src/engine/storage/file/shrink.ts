import { dirname } from 'node:path';
import type { DuckDb } from '../../duckdb/instance.js';
import { join, type Sql, sql, text } from '../../duckdb/sql.js';
import { freeBytes } from '../disk.js';
import { RESERVE_BYTES } from '../disk-space.js';
import { shapesOf } from '../shapes.js';
import type { TableData } from '../table-data.js';
import { DataFile } from './data-file.js';
import { createTables } from './flush.js';
import { CREATE_RECORDS } from './records.js';

/** DuckDB reuses a file's free blocks, but gives back only those at its end. Fewer than this are not worth a copy. */
const MIN_FREE_SHARE = 0.1;
/** Bounds the memory of a copy. The end of each step may shift a few packs of rows, so the steps are long. */
const ROWS_PER_STEP = 4 * 1024 * 1024;

/**
 * A copy of the file without its free blocks and deleted rows, if it may have many and the disk has room. Nothing may
 * write meanwhile.
 */
export async function shrunkCopy(
  duck: DuckDb,
  file: DataFile,
  tables: readonly TableData[],
  mayHaveDeletedRows: boolean,
): Promise<DataFile | undefined> {
  const folder = dirname(file.path);
  const sizes = sql`FROM pragma_database_size() WHERE database_name = ${text(file.name)}`;
  const used = await numberOf(duck, sql`used_blocks * block_size`, sizes);
  const free = await numberOf(duck, sql`free_blocks * block_size`, sizes);
  const isWorthIt = mayHaveDeletedRows || free >= MIN_FREE_SHARE * used;
  if (!isWorthIt || freeBytes(folder) < used + RESERVE_BYTES) return undefined;
  return DataFile.create(duck, folder, file.generation + 1, async (draft) => {
    const copy = (name: Sql): Promise<void> => copyInSteps(duck, sql`${file.name}.${name}`, sql`${draft}.${name}`);
    await duck.run(sql`CREATE TABLE ${draft}.${CREATE_RECORDS}`);
    await copy(sql`records`);
    for (const { filedDefinition } of tables) {
      if (filedDefinition === undefined) continue;
      const shapes = shapesOf(filedDefinition);
      await duck.run(join(createTables(draft, shapes), sql`; `));
      for (const shape of Object.values(shapes)) await copy(shape.name);
    }
  });
}

async function copyInSteps(duck: DuckDb, source: Sql, target: Sql): Promise<void> {
  const end = await numberOf(duck, sql`coalesce(max(rowid) + 1, 0)`, sql`FROM ${source}`);
  for (let first = 0; first < end; first += ROWS_PER_STEP) {
    const isInStep = sql`rowid >= ${first} AND rowid < ${first + ROWS_PER_STEP}`;
    await duck.run(sql`INSERT INTO ${target} BY NAME FROM ${source} WHERE ${isInStep}`);
    await duck.trimCache();
  }
  // The source is removed afterwards, so this does not rest on how DuckDB numbers rows.
  const missing = await numberOf(duck, sql`(SELECT count(*) FROM ${source}) - count(*)`, sql`FROM ${target}`);
  if (missing !== 0) throw new Error(`The copy of ${source} differs from it by ${missing} rows`);
}

function numberOf(duck: DuckDb, value: Sql, source: Sql): Promise<number> {
  return duck.transaction((connection) => connection.readNumber(value, source));
}
