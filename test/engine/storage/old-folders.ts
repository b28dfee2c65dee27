import fs from 'node:fs';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { TIMESTAMP } from '../../../src/core/types.js';
import { physicalType } from '../../../src/engine/duckdb/sql.js';
import { folderForTest } from '../../support/folder.js';

export const FORMATS = join(import.meta.dirname, '../../fixtures/formats');
const CREATED_AT = 1_700_000_000_000;

export function copyOfFormat(version) {
  const dataDir = folderForTest();
  fs.cpSync(join(FORMATS, String(version)), dataDir, { recursive: true });
  return dataDir;
}

/** Runs statements on a DuckDB file, and leaves what they changed in its log, as a kill does. */
export async function runInOldFile(path, ...statements) {
  const instance = await DuckDBInstance.create(':memory:');
  const connection = await instance.connect();
  await connection.run(`ATTACH '${path}' AS old (BLOCK_SIZE 65536, ROW_GROUP_SIZE 32768, STORAGE_VERSION 'v1.5.0');
    USE old; PRAGMA disable_checkpoint_on_shutdown`);
  for (const statement of statements) await connection.run(statement);
  connection.closeSync();
  instance.closeSync();
}

/** `columns` and `tags` are types by name, and take their ids in order after the time's, unless they are null. */
export function tableOf(id, name, columns, tags) {
  const all = Object.entries({ ts: TIMESTAMP, ...columns, ...tags }).map(([name, type], id) => ({ id, name, type }));
  return {
    id,
    name,
    kind: tags ? 'supertable' : 'normal',
    columns: all.filter((column) => column.type && !tags?.[column.name]),
    tags: all.filter((column) => tags?.[column.name]),
    hasCompositeKey: false,
    nextColumnId: all.length,
    createdAt: CREATED_AT,
    alteredAt: CREATED_AT,
    comment: null,
    tagIndexes: [],
  };
}

/** The statements that store a supertable or a family. `subtables` selects their ids, names and tags. */
export function storing(definition, { nextSubtableId, subtables, rows }) {
  const { id, columns, tags } = definition;
  const declared = (fields) => fields.map((field) => `c${field.id} ${physicalType(field.type)}`);
  return [
    `INSERT INTO records VALUES (${id}, '${JSON.stringify({ definition, nextSubtableId, runs: [] })}')`,
    `CREATE TABLE subtables_${id} (sid UINTEGER, name VARCHAR, ${declared(tags)},
      created_at BIGINT, ttl_days INTEGER, remark VARCHAR)`,
    `INSERT INTO subtables_${id} SELECT *, ${CREATED_AT}, 0, NULL FROM (${subtables})`,
    `CREATE TABLE rows_${id} (run UINTEGER, sid UINTEGER, ${declared(columns)})`,
    `INSERT INTO rows_${id} SELECT 1, * FROM (${rows})`,
  ];
}

/** A data folder of format 1 with one database, `old`, which was stopped cleanly after the statements. */
export async function oldFolderWith(statements, { precision = 'ms' } = {}) {
  const dataDir = folderForTest();
  fs.cpSync(join(FORMATS, '1/format.json'), join(dataDir, 'format.json'));
  const folder = join(dataDir, 'databases/old.1');
  fs.mkdirSync(folder, { recursive: true });
  const options = { keepMinutes: 100 * 365 * 1440, walLevel: 1, walFsyncPeriodMs: 3000, otherOptions: {} };
  const definition = { name: 'old', precision, createdAt: CREATED_AT, ...options };
  await runInOldFile(
    join(folder, 'data-1.duckdb'),
    'CREATE TABLE records (id BIGINT NOT NULL, json VARCHAR NOT NULL)',
    `INSERT INTO records VALUES (-1, '${JSON.stringify({ sequence: 9, definition, nextTableId: 9, views: [] })}')`,
    ...statements,
    'CHECKPOINT',
  );
  return dataDir;
}
