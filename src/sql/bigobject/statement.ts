import { SqlError } from '../../core/errors.js';
import { readInteger, readString } from '../parse/terms.js';
import { Dialect } from '../syntax/dialect.js';
import type { Node } from '../syntax/node.js';
import { attributeNamed, ROW_COLUMN, type Table } from './table.js';
import { RESERVED_WORDS, readColumn, readName, readType } from './terms.js';

/** What has expressions stays a match of the grammar until its tables are known: see `queries.ts`. */
export type Statement =
  | { readonly kind: 'query'; readonly query: Node }
  | { readonly kind: 'createTable'; readonly table: Table; readonly ifNotExists: boolean }
  | { readonly kind: 'dropTable'; readonly table: string; readonly ifExists: boolean }
  | {
      readonly kind: 'insert';
      readonly table: string;
      /** Empty for all. */
      readonly attributes: readonly string[];
      /** A query, or the text after VALUES. */
      readonly rows: Node | string;
    }
  | { readonly kind: 'update' | 'buildAssociation'; readonly table: string; readonly node: Node }
  /** `keeps` tells whether `count` is of the newest rows, which stay, or of the oldest, which go. */
  | { readonly kind: 'trim'; readonly table: string; readonly count: bigint; readonly keeps: boolean }
  | { readonly kind: 'describe'; readonly table: string }
  | { readonly kind: 'createWorkspace' | 'dropWorkspace'; readonly workspace: string }
  | { readonly kind: 'function' | 'showTables' | 'showWorkspaces' | 'showFunctions' | 'listHandles' | 'dropHandles' }
  /** Positions count from 1, and are inclusive. An `end` of -1 is the last row. */
  | {
      readonly kind: 'scan';
      readonly handle: string;
      readonly start: number;
      readonly end: number;
      readonly page?: number;
    }
  | { readonly kind: 'describeHandle' | 'dropHandle'; readonly handle: string };

export type StatementOf<Kind extends Statement['kind']> = Statement & { readonly kind: Kind };

/** As in TDengine. Only the rows of an INSERT may make a statement longer. */
const MAX_LENGTH = 1024 * 1024;
const INSERT_HEAD = /^\s*INSERT\b(?:[^`'"]|`[^`]*`)*?\bVALUES\b/i;
/** An id such as 12e4f0 is neither a name nor a number. */
const HANDLE = /^(\s*(?:SCAN|HDESC|GC\s+DEL)\s+)(\w+)/i;

let dialect: Dialect | undefined;

export async function parseBigObject(text: string): Promise<Statement> {
  const head = INSERT_HEAD.exec(text.slice(0, MAX_LENGTH))?.[0] ?? text;
  if (head.length > MAX_LENGTH) {
    const message = `a statement has at most ${MAX_LENGTH} characters, but for the rows of an INSERT`;
    throw new SqlError('statementTooLong', message);
  }
  dialect ??= new Dialect({ files: ['bigobject.ohm'], reserved: RESERVED_WORDS });
  const statement = await dialect.parseAside(head.replace(HANDLE, "$1'$2'"), 'statement');
  const command = statement.child('command').alternative;
  return READERS[command.rule](command, text.slice(head.length));
}

const nameIn = (node: Node): string => readName(node.child('name'));
const handleIn = (node: Node): string => readString(node.child('string')).toLowerCase();

/** By the rule that they read. */
const READERS: Readonly<Record<string, (node: Node, rest: string) => Statement>> = {
  query: (query) => ({ kind: 'query', query }),
  createTable: (node) => ({ kind: 'createTable', table: readTable(node), ifNotExists: node.has('ifNotExists') }),
  dropTable: (node) => ({ kind: 'dropTable', table: nameIn(node), ifExists: node.has('ifExists') }),
  insert: (node, rest) => {
    return {
      kind: 'insert',
      table: nameIn(node),
      attributes: distinctColumns(node.all('column')),
      rows: node.optional('query') ?? rest,
    };
  },
  update: (node) => ({ kind: 'update', table: nameIn(node), node }),
  trim: (node) => {
    const count = node.optional('integer');
    return {
      kind: 'trim',
      table: nameIn(node),
      count: count ? readInteger(count) : 0n,
      keeps: node.has('TO') || !count,
    };
  },
  buildAssociation: (node) => ({ kind: 'buildAssociation', table: nameIn(node), node }),
  describe: (node) => ({ kind: 'describe', table: nameIn(node) }),
  createWorkspace: (node) => ({ kind: 'createWorkspace', workspace: nameIn(node) }),
  dropWorkspace: (node) => ({ kind: 'dropWorkspace', workspace: nameIn(node) }),
  function: () => ({ kind: 'function' }),
  show: (node) => {
    if (node.has('TABLES')) return { kind: 'showTables' };
    return { kind: node.has('WORKSPACES') ? 'showWorkspaces' : 'showFunctions' };
  },
  scan: (node) => {
    const positionOf = (position: Node): number =>
      Number(position.child('integer').token.text) * (position.has('-') ? -1 : 1);
    const [start = 1, end = -1, page] = node.all('position').map(positionOf);
    return { kind: 'scan', handle: handleIn(node), start, end, page };
  },
  describeHandle: (node) => ({ kind: 'describeHandle', handle: handleIn(node) }),
  collect: (node) => ({ kind: node.has('LIST') ? 'listHandles' : 'dropHandles' }),
  collectOne: (node) => ({ kind: 'dropHandle', handle: handleIn(node) }),
};

function readTable(node: Node): Table {
  const parts = node.all('tablePart').map((part) => part.alternative);
  const definitions = parts.filter(({ rule }) => rule === 'columnDefinition');
  const [key, secondKey] = parts.filter(({ rule }) => rule === 'key');
  if (secondKey) {
    throw new SqlError('syntax', 'a table has one KEY, which may list several attributes', secondKey.span.start);
  }

  const names = distinctColumns(definitions.map((definition) => definition.child('column')));
  if (names.includes(ROW_COLUMN)) throw new SqlError('invalidName', `no attribute may be called ${ROW_COLUMN}`);
  const attributes = definitions.map((definition, index) => ({
    name: names[index],
    type: readType(definition.child('dataType')),
  }));
  const table = { name: nameIn(node), attributes, key: distinctColumns(key?.all('column') ?? []) };
  for (const name of table.key) attributeNamed(table, name, key.span.start);
  return table;
}

export function distinctColumns(nodes: readonly Node[]): string[] {
  const names = nodes.map(readColumn);
  const repeated = names.findIndex((name, index) => names.indexOf(name) < index);
  if (repeated < 0) return names;
  throw new SqlError('duplicateColumn', `\`${names[repeated]}\` is listed twice`, nodes[repeated].span.start);
}
