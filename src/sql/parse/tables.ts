import { notSupported } from '../../core/errors.js';
import type { NameKind } from '../names.js';
import type { Node } from '../syntax/node.js';
import { nameOf } from '../syntax/tokens.js';
import { readNameOf, readQualifiedNameOf } from './declared-names.js';
import { readQuery } from './query.js';
import type {
  Alteration,
  ColumnDeclaration,
  ColumnRole,
  CompressionOptions,
  Dropped,
  TableOptions,
  TableStatement,
} from './statement-tree.js';
import { readDataType, readInteger, readString } from './terms.js';

export const TABLE_READERS: Readonly<Record<string, (node: Node) => TableStatement>> = {
  createTable: ({ alternative: node }) => ({
    kind: 'createTable',
    table: readQualifiedNameOf('table', node.child('tableName')),
    ifNotExists: node.has('ifNotExists'),
    columns: node.child('columns').all('columnDefinition').map(readDeclaration),
    tags: node.optional('tags')?.all('tagDefinition').map(readDeclaration) ?? [],
    options: readTableOptions(node.all('tableOption').map((option) => option.alternative)),
  }),
  alterTable: (node) => ({
    kind: 'alterTable',
    table: readQualifiedNameOf('table', node.child('tableName')),
    supertableOnly: node.has('STABLE'),
    alteration: readAlteration(node.child('alteration').alternative),
  }),
  dropTables: (node) => ({
    kind: 'dropTables',
    tables: node.all('droppedTable').map((table) => readDropped('table', table)),
  }),
  dropSupertable: (node) => ({ kind: 'dropSupertable', ...readDropped('table', node.child('droppedTable')) }),
  createIndex: (node) => {
    const [index, table] = node.all('tableName');
    return {
      kind: 'createIndex',
      index: readQualifiedNameOf('index', index),
      ifNotExists: node.has('ifNotExists'),
      table: readQualifiedNameOf('table', table),
      tags: node.all('name').map((tag) => readNameOf('tag', tag)),
    };
  },
  dropIndex: (node) => ({ kind: 'dropIndex', ...readDropped('index', node) }),
  createView: (node) => ({
    kind: 'createView',
    view: readQualifiedNameOf('view', node.child('tableName')),
    orReplace: node.has('REPLACE'),
    query: readQuery(node.child('query')),
  }),
  dropView: (node) => ({ kind: 'dropView', ...readDropped('view', node) }),
};

function readDropped(kind: NameKind, node: Node): Dropped {
  return { name: readQualifiedNameOf(kind, node.child('tableName')), ifExists: node.has('ifExists') };
}

export function readDeclaration(node: Node): ColumnDeclaration {
  return {
    ...readNameOf(node.rule === 'tagDefinition' ? 'tag' : 'column', node.child('name')),
    type: readDataType(node.child('dataType')),
    isKey: node.has('key'),
    compression: readCompression(node),
  };
}

function readCompression(parent: Node): CompressionOptions {
  const options = parent.all('compression');
  return Object.fromEntries(
    options.map((node) => [nameOf(node.token), readString(node.child('string')).toLowerCase()]),
  );
}

/** Of an option given twice, the last counts. */
function readTableOptions(nodes: readonly Node[]): TableOptions {
  return Object.assign({}, ...nodes.map(readTableOption));
}

function readTableOption(node: Node): TableOptions {
  switch (node.rule) {
    case 'comment':
      return { comment: readString(node.child('string')) };
    case 'ttl':
      return { ttlDays: readInteger(node.child('integer')) };
    case 'sma':
      return { smaColumns: node.all('name').map((name) => readNameOf('column', name)) };
    case 'virtual':
      throw notSupported('a virtual table (VIRTUAL)', node.span.start);
    default:
      throw notSupported(`a rollup table (${node.token.text.toUpperCase()})`, node.span.start);
  }
}

function readAlteration(node: Node): Alteration {
  const role: ColumnRole = node.has('TAG') ? 'tag' : 'column';
  const [column, to] = node.all('name').map((name) => readNameOf(role, name));
  switch (node.rule) {
    case 'alteration_addColumn':
      return { kind: 'add', role, column: readDeclaration(node.child('columnDefinition')) };
    case 'alteration_addTag':
      return { kind: 'add', role, column: readDeclaration(node.child('tagDefinition')) };
    case 'alteration_drop':
      return { kind: 'drop', role, column };
    case 'alteration_widen':
      return { kind: 'widen', role, column, type: readDataType(node.child('dataType')) };
    case 'alteration_compress':
      return { kind: 'compress', role: 'column', column, options: readCompression(node) };
    case 'alteration_rename':
      return { kind: 'rename', role, column, to };
    case 'alteration_setTags': {
      const assignments = node.all('tagAssignment').map((assignment) => {
        return { tag: readNameOf('tag', assignment.child('name')), value: assignment.child('operand').span };
      });
      return { kind: 'setTags', assignments };
    }
    default:
      return { kind: 'options', options: readTableOptions(node.children) };
  }
}
