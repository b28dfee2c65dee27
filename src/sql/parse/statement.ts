import { notSupported } from '../../core/errors.js';
import { Dialect } from '../syntax/dialect.js';
import type { GrammarSource } from '../syntax/grammar.js';
import type { Node } from '../syntax/node.js';
import { withAdvice } from './advice.js';
import { DATABASE_READERS } from './databases.js';
import { readExpression } from './expressions.js';
import { FUNCTION_READERS } from './functions.js';
import { readQuery } from './query.js';
import type { Query } from './query-tree.js';
import { RESERVED_WORDS } from './reserved-words.js';
import { readShow } from './show.js';
import type { InsertInto, Statement } from './statement-tree.js';
import { TABLE_READERS } from './tables.js';
import { readName, readString, readTableName } from './terms.js';
import { USER_READERS } from './users.js';
import { takeLeadingColumns } from './wide-tables.js';

export const TDENGINE_GRAMMAR: GrammarSource = {
  files: ['tdengine-query.ohm', 'tdengine.ohm'],
  reserved: RESERVED_WORDS,
};

let dialect: Dialect | undefined;

/** Building the grammar takes a moment, which commands that parse nothing need not pay. */
function tdengine(): Dialect {
  dialect ??= new Dialect(TDENGINE_GRAMMAR);
  return dialect;
}

/** Any statement but INSERT and CREATE TABLE … USING. */
export async function parseStatement(text: string, signal?: AbortSignal): Promise<Statement> {
  const { columns, rest } = takeLeadingColumns(text, tdengine());
  const command = (await matchStatement(rest, signal)).child('command').alternative;
  const statement = READERS[command.rule](command);
  return statement.kind === 'createTable' ? { ...statement, columns: [...columns, ...statement.columns] } : statement;
}

async function matchStatement(text: string, signal: AbortSignal | undefined): Promise<Node> {
  try {
    return await tdengine().parseAside(text, 'statement', signal);
  } catch (error) {
    throw withAdvice(error, text);
  }
}

export function parseQuery(text: string): Query {
  return readQuery(tdengine().parse(text, 'query'));
}

function readInsertInto(node: Node): InsertInto {
  const columns = node.all('name').map((name) => ({ name: readName(name), span: name.span }));
  return { table: readTableName(node.child('tableName')), columns: columns.length > 0 ? columns : undefined };
}

const FEATURES: Readonly<Record<string, string>> = {
  streams: 'stream processing (STREAM)',
  topics: 'data subscription (TOPIC)',
  tsmas: 'time-range pre-aggregation (TSMA)',
  virtualTables: 'a virtual table (VTABLE)',
  analysisNodes: 'forecasting and anomaly detection (ANODE)',
  accounts: 'an ACCOUNT, which TDengine 3 has dropped too,',
  liveSettings: 'changing a setting of a running server',
  blockReports: "a report on TDengine's file blocks",
  encryption: 'encryption at rest',
  storageTiers: 'moving data to S3',
  passwordExport: 'exporting password hashes',
  vgroupCompaction: 'compacting single vgroups',
  clusterAdministration: 'cluster administration',
};

/** By the rule that they read. */
const READERS: Readonly<Record<string, (node: Node) => Statement>> = {
  query: (node) => ({ kind: 'query', query: readQuery(node) }),
  explain: (node) => {
    const into = node.optional('insertInto');
    const query = readQuery(node.child('query'));
    return { kind: 'explain', query, analyze: node.has('ANALYZE'), into: into && readInsertInto(into) };
  },
  delete: (node) => {
    const where = node.optional('where')?.child('expression');
    return { kind: 'delete', table: readTableName(node.child('tableName')), where: where && readExpression(where) };
  },
  ...DATABASE_READERS,
  ...TABLE_READERS,
  ...FUNCTION_READERS,
  ...USER_READERS,
  describe: (node) => ({ kind: 'describe', table: readTableName(node.child('tableName')) }),
  show: (node) => readShow(node.child('shown').alternative),
  killQuery: (node) => ({ kind: 'killQuery', id: readString(node.child('string')) }),
  resetQueryCache: () => ({ kind: 'resetQueryCache' }),
  unsupported: (node) => {
    throw notSupported(FEATURES[node.child('feature').alternative.rule]);
  },
};
