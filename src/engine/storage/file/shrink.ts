import { dirname } from 'node:path';
import { valueAt } from '../../../core/batch.js';
import { DOUBLE } from '../../../core/types.js';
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
  let [used, free] = [0, 0];
  await duck.select(
    sql`SELECT (used_blocks * block_size)::DOUBLE, (free_blocks * block_size)::DOUBLE
      FROM pragma_database_size() WHERE database_name = ${text(file.name)}`,
    [DOUBLE, DOUBLE],
    ({ columns }) => {
      [used, free] = columns.map((vector) => Number(valueAt(vector, DOUBLE, 0)));
    },
  );
  const isWorthIt = mayHaveDeletedRows || free >= MIN_FREE_SHARE * used;
  if (!isWorthIt || freeBytes(folder) < used + RESERVE_BYTES) return undefined;
  return DataFile.create(duck, folder, file.generation + 1, async (draft) => {
    const copy = (name: Sql): Promise<void> =>
      duck.run(sql`INSERT INTO ${draft}.${name} BY NAME FROM ${file.name}.${name}`);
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
