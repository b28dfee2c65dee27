import { SqlError } from '../../core/errors.js';
import { didYouMean } from '../../core/suggest.js';
import type { Name, StatementOf } from '../../sql/parse/statement-tree.js';
import { identityOf, isLive } from '../access/grants.js';
import { checkPasswordRules } from '../access/password-rules.js';
import { hashPassword } from '../access/passwords.js';
import { type Grant, type Identity, isSame, ROOT, type User } from '../access/user.js';
import { newUser } from '../access/users.js';
import type { AdminContext } from './context.js';

const MAX_USER_NAME_BYTES = 23;

export async function createUser(statement: StatementOf<'createUser'>, context: AdminContext): Promise<void> {
  const { name, span } = statement.user;
  context.permissions.requireRoot('create users');
  checkUserName(statement.user);
  const passwordHash = await hashOfValid(statement.password);
  await context.users.change(name, (existing) => {
    if (existing) throw new SqlError('userExists', `user \`${name}\` already exists`, span.start);
    return { ...newUser(name, passwordHash), ...statement.switches };
  });
}

export async function alterUser(statement: StatementOf<'alterUser'>, context: AdminContext): Promise<void> {
  const { user: name, password, switches } = statement;
  const isOwnPassword = password !== undefined && name.name === context.permissions.user.name;
  if (!isOwnPassword) context.permissions.requireRoot('change anything of a user but their own password');
  if (password === undefined) refuseRoot(name, 'keeps all its rights');
  const newPassword = password === undefined ? {} : { passwordHash: await hashOfValid(password) };
  await editUser(name, context, (user) => ({ ...user, ...switches, ...newPassword }));
}

export async function dropUser({ user }: StatementOf<'dropUser'>, context: AdminContext): Promise<void> {
  context.permissions.requireRoot('drop users');
  refuseRoot(user, 'cannot be dropped');
  await editUser(user, context, () => undefined);
}

export async function grant(statement: StatementOf<'grant'>, context: AdminContext): Promise<void> {
  await editGrants(statement, context, (held, named) => {
    return [...held, ...named.filter((wanted) => !held.some((other) => isSameGrant(wanted, other)))];
  });
}

/** Takes away the narrower grants too: after REVOKE READ ON db.*, no grant reads one of its tables. */
export async function revoke(statement: StatementOf<'revoke'>, context: AdminContext): Promise<void> {
  await editGrants(statement, context, (held, named) => {
    const kept = held.filter((other) => !named.some((revoked) => covers(revoked, other)));
    const wider = kept.find((other) => named.some((revoked) => covers(other, revoked)));
    if (wider === undefined) return kept;
    const right = `${wider.privilege.toUpperCase()} on ${wider.database?.name ?? '*'}.*`;
    const advice = 'revoke that, and grant what is to stay';
    throw new SqlError('invalidOperation', `\`${statement.user.name}\` would keep this through ${right}: ${advice}`);
  });
}

async function editGrants(
  statement: StatementOf<'grant' | 'revoke'>,
  context: AdminContext,
  edit: (held: readonly Grant[], named: readonly Grant[]) => Grant[],
): Promise<void> {
  context.permissions.requireRoot('grant and revoke privileges');
  refuseRoot(statement.user, 'has every privilege, always');
  const target = targetOf(statement, context);
  const named = [...new Set(statement.privileges)].map((privilege) => ({ privilege, ...target }));
  await editUser(statement.user, context, (user) => {
    const held = user.grants.filter((other) => isLive(other, context.store.catalog));
    return { ...user, grants: edit(held, named) };
  });
}

function targetOf(statement: StatementOf<'grant' | 'revoke'>, { relations }: AdminContext): Omit<Grant, 'privilege'> {
  if (statement.database === undefined) return {};
  const identity = ({ name, createdAt }: Identity): Identity => ({ name, createdAt });
  const catalog = relations.database(statement.database);
  const database = identity(catalog.definition);
  if (statement.table === undefined) return { database };

  const { name, span } = statement.table;
  const entry = catalog.find(name);
  if (entry === undefined) throw relations.notFound({ database: database.name, name, span });
  if (entry.kind === 'subtable') {
    const message = `\`${name}\` is a subtable, and has the privileges of its supertable \`${entry.table.name}\``;
    throw new SqlError('invalidOperation', message, span.start);
  }
  return { database, table: identity(identityOf(entry)) };
}

function covers(wide: Grant, narrow: Grant): boolean {
  const within = (outer?: Identity, inner?: Identity): boolean => outer === undefined || isSame(outer, inner);
  return (
    wide.privilege === narrow.privilege && within(wide.database, narrow.database) && within(wide.table, narrow.table)
  );
}

function isSameGrant(a: Grant, b: Grant): boolean {
  return covers(a, b) && covers(b, a);
}

function editUser(name: Name, { users }: AdminContext, edit: (user: User) => User | undefined): Promise<void> {
  checkUserName(name);
  return users.change(name.name, (user) => {
    if (user !== undefined) return edit(user);
    const names = users.all().map((other) => other.name);
    const message = `user \`${name.name}\` does not exist${didYouMean(name.name, names)}`;
    throw new SqlError('userNotFound', message, name.span.start);
  });
}

function hashOfValid(password: string): Promise<string> {
  checkPasswordRules(password);
  return hashPassword(password);
}

function checkUserName({ name, span }: Name): void {
  if (name === '' || /[\0:]/.test(name)) {
    throw new SqlError('invalidName', 'a user name cannot be empty, or contain a colon or a NUL', span.start);
  }
  if (Buffer.byteLength(name) > MAX_USER_NAME_BYTES) {
    throw new SqlError('nameOrPasswordTooLong', `a user name has at most ${MAX_USER_NAME_BYTES} bytes`, span.start);
  }
}

function refuseRoot({ name, span }: Name, rule: string): void {
  if (name === ROOT) throw new SqlError('insufficientRights', `root ${rule}`, span.start);
}
