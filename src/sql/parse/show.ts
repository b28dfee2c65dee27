import type { Node } from '../syntax/node.js';
import { nameOf } from '../syntax/tokens.js';
import { readNameOf, readQualifiedNameOf } from './declared-names.js';
import { readSelectItem } from './query.js';
import type { TableName } from './query-tree.js';
import type { Name, ShowStatement } from './statement-tree.js';
import { readInteger, readString } from './terms.js';

/** Reads what follows SHOW. */
export function readShow(node: Node): ShowStatement {
  return READERS[node.rule](node);
}

const READERS: Readonly<Record<string, (node: Node) => ShowStatement>> = {
  shown_databases: (node) => ({ kind: 'showDatabases', which: wordAmong(node, ['user', 'system']) ?? 'all' }),
  shown_tables: (node) => ({
    kind: 'showNames',
    which: wordAmong(node, ['normal', 'child']) ?? 'tables',
    database: databaseIn(node),
    like: patternIn(node),
  }),
  shown_names: (node) => ({
    kind: 'showNames',
    which: node.has('VIEWS') ? 'views' : 'stables',
    database: databaseIn(node),
    like: patternIn(node),
  }),
  shown_createDatabase: (node) => ({
    kind: 'showCreateDatabase',
    database: readNameOf('database', node.child('name')),
  }),
  shown_createTable: (node) => ({
    kind: 'showCreateTable',
    table: readQualifiedNameOf('table', node.child('tableName')),
    as: wordAmong(node, ['stable', 'view']) ?? 'table',
  }),
  shown_ofTable: (node) => ({ kind: node.has('TAGS') ? 'showTags' : 'showIndexes', table: tableIn(node) }),
  shown_tableTags: (node) => ({
    kind: 'showTableTags',
    table: tableIn(node),
    items: node.all('selectItem').map(readSelectItem),
  }),
  shown_alive: (node) => ({ kind: 'showAlive', database: databaseIn(node) }),
  shown_vgroups: (node) => ({ kind: 'showVgroups', database: databaseIn(node) }),
  shown_tsmas: (node) => ({ kind: 'showTsmas', database: databaseIn(node) }),
  shown_vnodes: (node) => ({ kind: 'showVnodes', dnode: dnodeIn(node) }),
  shown_variables: (node) => ({
    kind: 'showVariables',
    of: dnodeIn(node) ?? (node.has('LOCAL') ? 'local' : 'cluster'),
    like: patternIn(node),
  }),
  shown_listing: (node) => ({ kind: 'showListing', listing: node.tokens.map(nameOf).join(' ').toUpperCase() }),
};

function wordAmong<Word extends string>(node: Node, words: readonly Word[]): Word | undefined {
  return words.find((word) => node.has(word.toUpperCase()));
}

function databaseIn(node: Node): Name | undefined {
  const name = node.optional('inDatabase')?.child('name');
  return name && readNameOf('database', name);
}

function patternIn(node: Node): string | undefined {
  const pattern = node.optional('like')?.child('string');
  return pattern && readString(pattern);
}

function dnodeIn(node: Node): bigint | undefined {
  const id = node.optional('dnode')?.child('integer');
  return id && readInteger(id);
}

/** `FROM t FROM db` is another way to write `FROM db.t`. */
function tableIn(parent: Node): TableName {
  const node = parent.child('shownTable');
  const table = readQualifiedNameOf('table', node.child('tableName'));
  const database = node.optional('name');
  return database ? { ...table, database: readNameOf('database', database).name } : table;
}
