import { SqlError } from '../../core/errors.js';
import type { Node } from '../syntax/node.js';
import { nameOf } from '../syntax/tokens.js';
import { readExpression, readSubquery } from './expressions.js';
import type { Join, Source } from './query-tree.js';
import { readInteger, readName, readTableName } from './terms.js';

export function readFrom(node: Node): Source {
  return node
    .all('joinedSource')
    .map(readJoinedSource)
    .reduce((left, right) => ({ kind: 'join', side: 'comma', variant: 'plain', left, right, span: right.span }));
}

function readJoinedSource(node: Node): Source {
  return node.all('join').reduce(readJoin, readSource(node.child('source')));
}

function readSource({ alternative: node }: Node): Source {
  const aliasName = node.optional('sourceAlias')?.child('name');
  const alias = aliasName && readName(aliasName);
  const table = node.optional('tableName');
  if (table) return { kind: 'table', table: readTableName(table), alias, span: node.span };
  const subquery = node.optional('subquery');
  if (subquery) return { kind: 'subquery', query: readSubquery(subquery), alias, span: node.span };
  return readJoinedSource(node.child('joinedSource'));
}

function readJoin(left: Source, node: Node): Source {
  const [side = 'inner', variant = 'outer'] = node.optional('joinKind')?.tokens.map(nameOf) ?? [];
  if (node.optional('joinKind')?.has('sidelessJoin')) {
    const message = `write LEFT or RIGHT before ${side.toUpperCase()} JOIN, to say whose rows it keeps`;
    throw new SqlError('invalidOperation', message, node.span.start);
  }
  const on = node.optional('expression');
  const offsets = node.optional('windowOffset')?.all('expression').map(readExpression);
  const limit = node.optional('joinLimit')?.child('integer');
  return {
    kind: 'join',
    side: side as Join['side'],
    variant: variant === 'outer' ? 'plain' : (variant as Join['variant']),
    left,
    right: readSource(node.child('source')),
    on: on && readExpression(on),
    windowOffset: offsets && [offsets[0], offsets[1]],
    limit: limit && readInteger(limit),
    span: node.span,
  };
}
