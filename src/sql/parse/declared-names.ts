import { SqlError } from '../../core/errors.js';
import { checkName, type NameKind, quoteName } from '../names.js';
import type { Node } from '../syntax/node.js';
import type { TableName } from './query-tree.js';
import type { Name } from './statement-tree.js';
import { readName, readTableName } from './terms.js';

const PLAIN_WORD = /^\w+$/;

/** Only an alias may have letters beyond ASCII without backticks. */
export function readPlainName(node: Node): Name {
  const { kind, text, start } = node.token;
  if (kind === 'word' && !PLAIN_WORD.test(text)) {
    throw new SqlError('syntax', `a name with letters beyond ASCII needs backticks: write ${quoteName(text)}`, start);
  }
  return { name: readName(node), span: node.span };
}

/** A name that is held to the rules of its kind. */
export function readNameOf(kind: NameKind, node: Node): Name {
  const name = readPlainName(node);
  checkName(kind, name.name, name.span.start);
  return name;
}

export function readQualifiedNameOf(kind: NameKind, node: Node): TableName {
  const [own, database] = node.all('name').reverse();
  if (database) readNameOf('database', database);
  readNameOf(kind, own);
  return readTableName(node);
}
