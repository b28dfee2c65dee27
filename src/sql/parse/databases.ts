import { notSupported, SqlError } from '../../core/errors.js';
import { parseDuration } from '../../core/time/duration.js';
import type { Node } from '../syntax/node.js';
import { nameOf } from '../syntax/tokens.js';
import { readNameOf } from './declared-names.js';
import type { DatabaseOption, DatabaseStatement, Name } from './statement-tree.js';
import { readString } from './terms.js';

export const DATABASE_READERS: Readonly<Record<string, (node: Node) => DatabaseStatement>> = {
  createDatabase: (node) => ({
    kind: 'createDatabase',
    database: databaseIn(node),
    ifNotExists: node.has('ifNotExists'),
    options: readOptions(node),
  }),
  alterDatabase: (node) => {
    const fixed = node.optional('fixedOption')?.token;
    if (fixed) throw new SqlError('syntax', `${fixed.text} is fixed when a database is created`, fixed.start);
    return { kind: 'alterDatabase', database: databaseIn(node), options: readOptions(node) };
  },
  dropDatabase: (node) => ({ kind: 'dropDatabase', database: databaseIn(node), ifExists: node.has('ifExists') }),
  use: (node) => ({ kind: 'use', database: databaseIn(node) }),
  maintain: ({ alternative: node }) => {
    if (node.has('BWLIMIT')) throw notSupported('a bandwidth limit on TRIM', node.child('BWLIMIT').span.start);
    if (node.has('moment')) throw notSupported('compacting only a range of time', node.child('moment').span.start);
    return { kind: nameOf(node.token) as 'flush' | 'trim' | 'compact', database: databaseIn(node) };
  },
};

function databaseIn(node: Node): Name {
  return readNameOf('database', node.child('name'));
}

function readOptions(node: Node): DatabaseOption[] {
  return node.children.filter((child) => child.rule.endsWith('Option')).map(readOption);
}

function readOption(node: Node): DatabaseOption {
  if (node.has('RETENTIONS')) throw notSupported('a rollup database (RETENTIONS)', node.span.start);
  if (node.has('DNODES')) throw notSupported('placing a database on DNODES', node.span.start);
  const values = node.children.slice(1).filter((child) => child.rule !== ',');
  return { name: nameOf(node.token), values: values.map(readOptionValue), span: node.span };
}

function readOptionValue(node: Node): DatabaseOption['values'][number] {
  if (node.rule === 'string') return readString(node);
  const sign = node.has('-') ? -1n : 1n;
  const { text } = (node.optional('duration') ?? node.child('integer')).token;
  const duration = parseDuration(text);
  return duration ? { ...duration, count: sign * duration.count } : sign * BigInt(text);
}
