import { notSupported, SqlError } from '../../core/errors.js';
import type { Node } from '../syntax/node.js';
import { nameOf } from '../syntax/tokens.js';
import { readNameOf, readPlainName } from './declared-names.js';
import type { Name, UserStatement, UserSwitches } from './statement-tree.js';
import { readInteger, readString } from './terms.js';

export const USER_READERS: Readonly<Record<string, (node: Node) => UserStatement>> = {
  createUser: (node) => ({
    kind: 'createUser',
    user: userIn(node),
    password: readPassword(node.child('password')),
    switches: readSwitches(node),
  }),
  alterUser: (node) => {
    const password = node.optional('password');
    return {
      kind: 'alterUser',
      user: userIn(node),
      password: password && readPassword(password),
      switches: readSwitches(node),
    };
  },
  dropUser: (node) => ({ kind: 'dropUser', user: userIn(node) }),
  grant: (node) => readGrant('grant', node),
  revoke: (node) => readGrant('revoke', node),
};

function userIn(node: Node): Name {
  return readPlainName(node.child('name'));
}

function readPassword(node: Node): string {
  return readString(node.child('string'));
}

function readSwitches(parent: Node): UserSwitches {
  const hosts = parent.optional('allowedHosts');
  if (hosts) throw notSupported("a list of a user's allowed hosts", hosts.span.start);
  return Object.fromEntries(parent.all('userSwitch').map(readSwitch));
}

function readSwitch(node: Node): [string, boolean] {
  const value = readInteger(node.child('integer'));
  if (value > 1n) throw new SqlError('invalidSwitch', `${node.token.text} is 0 or 1, not ${value}`, node.span.start);
  return [nameOf(node.token), value === 1n];
}

function readGrant(kind: 'grant' | 'revoke', node: Node): UserStatement {
  const condition = node.optional('tagCondition');
  if (condition) throw notSupported('a grant on only the subtables with certain tags', condition.span.start);
  const [database, table] = node.child('grantTarget').all('name');
  return {
    kind,
    user: userIn(node),
    privileges: readPrivileges(node.child('privileges')),
    database: database && readNameOf('database', database),
    table: table && readNameOf('table', table),
  };
}

function readPrivileges(node: Node): ('read' | 'write')[] {
  if (node.has('ALL')) return ['read', 'write'];
  if (node.has('SUBSCRIBE')) throw notSupported('data subscription (SUBSCRIBE)', node.span.start);
  return node.all('privilege').map((privilege) => {
    if (privilege.has('ALTER')) throw notSupported('the ALTER privilege, which WRITE includes,', privilege.span.start);
    return privilege.has('READ') ? 'read' : 'write';
  });
}
