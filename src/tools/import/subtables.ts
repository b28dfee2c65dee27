import type { Client } from '../../client/client.js';
import { nameListOf, statementsOf } from '../../client/inserts.js';
import { byteTextOf, literalWritersOf } from '../../client/literals.js';
import { qualifiedName } from '../../client/names.js';
import type { SubtablesOfRows, TableWrite } from '../../core/backend.js';
import type { TableName } from '../table-name.js';

/** Creates the subtables of a write, without rows. One that exists keeps its tags. */
export async function createSubtables(client: Client, { database, table, subtables }: TableWrite): Promise<void> {
  const { names, tags } = subtables as SubtablesOfRows;
  const using = `USING ${byteTextOf(qualifiedName(database, table))} ${nameListOf(tags)} TAGS`;
  const writers = literalWritersOf(tags);
  const creations = names.map((name, row) => {
    return { head: `IF NOT EXISTS ${byteTextOf(qualifiedName(database, name))} ${using}`, writers, rows: [row] };
  });
  for (const statement of statementsOf('CREATE TABLE', creations)) await client.execute(statement);
}

export function countSubtables(client: Client, { database, table }: TableName): Promise<number> {
  return client.count(`(SELECT TAGS tbname FROM ${qualifiedName(database, table)})`);
}
