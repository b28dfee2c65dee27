import type { Client } from '../../client/client.js';
import { qualifiedName } from '../../client/names.js';
import { isQuery } from '../../client/request.js';
import { quoteName } from '../../sql/names.js';
import { ToolFailure } from '../failure.js';
import { type ExportedSchema, SUBTABLE_COLUMN } from '../formats.js';
import { tableNameIn } from '../table-name.js';

/** The rows to export. Only of a table are the schema and the count known beforehand. */
export interface Selection {
  readonly query: string;
  readonly schema?: ExportedSchema;
  readonly rowCount?: number;
}

/** `what` is a query or the name of a table. A supertable's rows come with their subtables' names and tags. */
export async function selectionOf(client: Client, what: string): Promise<Selection> {
  if (isQuery(Buffer.from(what)) && /[\s(*]/.test(what.trim())) return { query: what };
  const { database, table } = tableNameIn(what, client);
  const name = qualifiedName(database, table);
  const description = await client.describeTable(database, table);
  const options = await client.describeDatabase(database);
  if (description === undefined || options === undefined) throw new ToolFailure(`there is no table ${name}`);

  const tags = (await client.isSupertable(database, table)) ? description.tags : [];
  const fields = [...description.columns, ...tags].map((field) => quoteName(field.name));
  const selected = tags.length > 0 ? [SUBTABLE_COLUMN, ...fields] : fields;
  return {
    query: `SELECT ${selected.join(', ')} FROM ${name}`,
    schema: { ...description, tags, precision: options.precision },
    rowCount: await client.countRows(database, table),
  };
}
