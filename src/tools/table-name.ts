import type { Client } from '../client/client.js';
import { nameOf, tokenize } from '../sql/syntax/tokens.js';
import { ToolFailure } from './failure.js';

export interface TableName {
  readonly database: string;
  readonly table: string;
}

/** Reads `db.table` as a statement would: backticks keep capitals. Without `db`, it is the client's database. */
export function tableNameIn(text: string, client: Client): TableName {
  const tokens = tokenize(text);
  const shape = tokens.map(({ kind, text }) => (kind === 'word' || kind === 'quotedName' ? 'name' : text)).join('');
  if (shape === 'name.name') return { database: nameOf(tokens[0]), table: nameOf(tokens[2]) };
  const { database } = client.session;
  if (shape === 'name' && database !== undefined) return { database, table: nameOf(tokens[0]) };
  throw new ToolFailure(`name a table as DATABASE.TABLE, with backticks around an unusual name, and not as ${text}`);
}
