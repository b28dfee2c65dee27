import type { Client } from '../../client/client.js';
import { qualifiedName } from '../../client/names.js';
import { ErrorCode, SqlError } from '../../core/errors.js';
import { quoteName, quoteString } from '../../sql/names.js';
import { definitionOf, namesFrom } from './plan.js';
import { onBoth, type Servers } from './servers.js';

/** Copies a database's tag indexes and views, which hold no data. Resolves to what the target would not take. */
export async function copyExtras(servers: Servers, database: string): Promise<string[]> {
  const target = servers.target.with({ database });
  let pending = [...(await missingIndexes(servers, database)), ...(await missingViews(servers, database))];
  // A view may read one that comes later, so the refused are tried again for as long as that helps.
  for (;;) {
    const refusals = new Map<string, string>();
    for (const statement of pending) {
      await target.execute(statement).catch((error: unknown) => {
        if (!(error instanceof SqlError) || error.code === ErrorCode.networkUnavailable) throw error;
        refusals.set(statement, `${database}: the target refused ${statement} (${error.message})`);
      });
    }
    if (refusals.size === pending.length) return [...refusals.values()];
    pending = [...refusals.keys()];
  }
}

async function missingIndexes(servers: Servers, database: string): Promise<string[]> {
  const [wanted, present] = await onBoth(servers, (client) => indexesOf(client, database));
  return [...wanted].filter(([tag]) => !present.has(tag)).map(([tag, name]) => `CREATE INDEX ${name} ON ${tag}`);
}

/** The name of each index, by what it is on. */
async function indexesOf(client: Client, database: string): Promise<Map<string, string>> {
  const rows = await client.rows(
    `SELECT index_name, table_name, column_name FROM information_schema.ins_indexes
     WHERE db_name = ${quoteString(database)} AND index_type = 'tag_index'`,
  );
  const quoted = rows.map((row) => row.map((name) => quoteName(String(name))));
  return new Map(quoted.map(([index, table, tag]) => [`${table} (${tag})`, index]));
}

async function missingViews(servers: Servers, database: string): Promise<string[]> {
  const [wanted, present] = await onBoth(servers, (client) => namesFrom(client, `SHOW ${quoteName(database)}.VIEWS`));
  const statements: string[] = [];
  for (const name of wanted.filter((view) => !present.includes(view))) {
    statements.push(await definitionOf(servers.source, `VIEW ${qualifiedName(database, name)}`));
  }
  return statements;
}
