import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import type { Account, Credentials } from '../../core/backend.js';
import { SqlError } from '../../core/errors.js';
import { wrongCredentials } from '../../core/failure-kinds.js';
import { type Edit, RecordFile } from '../catalog/record-file.js';
import { DEFAULT_ROOT_PASSWORD } from './password-rules.js';
import { HASH_OF_NOTHING, hashPassword, PasswordChecker } from './passwords.js';
import { ROOT, type User } from './user.js';

const FILE = 'users.json';

export function newUser(name: string, passwordHash: string): User {
  const switches = { enable: true, sysinfo: true, createdb: name === ROOT };
  return { id: randomUUID(), name, passwordHash, ...switches, createdAt: Date.now(), grants: [] };
}

/** The users of one data folder. A change takes effect once it is on disk. */
export class Users {
  readonly #file: RecordFile<User>;
  readonly #passwords = new PasswordChecker();
  /** The hash that each connection's credentials last matched. */
  readonly #accepted = new WeakMap<Credentials, string>();

  private constructor(file: RecordFile<User>) {
    this.#file = file;
  }

  /** A damaged file stops the server: starting afresh would let anyone in as root. */
  static async open(dataDir: string, rootPassword: string | undefined): Promise<Users> {
    const users = new Users(await RecordFile.open<User>(join(dataDir, FILE), 'users', 'start again with root alone'));
    const root = users.#file.get(ROOT);
    const password = rootPassword ?? DEFAULT_ROOT_PASSWORD;
    const isAsWanted = root && (!rootPassword || (await users.#passwords.matches(password, root.passwordHash)));
    if (!isAsWanted) {
      const passwordHash = await hashPassword(password);
      await users.change(ROOT, () => (root ? { ...root, passwordHash } : newUser(ROOT, passwordHash)));
    }
    return users;
  }

  get root(): User {
    return this.#file.get(ROOT) as User;
  }

  all(): User[] {
    return this.#file.all();
  }

  /** Costs two look-ups for credentials that it has seen, so every statement can be checked afresh. */
  async authenticate(credentials: Credentials): Promise<User> {
    const hash = this.#file.get(credentials.user)?.passwordHash ?? HASH_OF_NOTHING;
    if (credentials.isVouchedFor) this.#accepted.set(credentials, hash);
    if (this.#accepted.get(credentials) !== hash && (await this.#passwords.matches(credentials.password, hash))) {
      this.#accepted.set(credentials, hash);
    }
    const user = this.#file.get(credentials.user);
    if (user === undefined || this.#accepted.get(credentials) !== user.passwordHash) {
      throw wrongCredentials();
    }
    if (!user.enable) throw new SqlError('userDisabled', `user \`${user.name}\` is disabled`);
    return user;
  }

  async accountOf(credentials: Credentials): Promise<Account> {
    const { id, sysinfo, grants } = await this.authenticate(credentials);
    return { id, privileges: JSON.stringify([sysinfo, grants]) };
  }

  change(name: string, edit: Edit<User>): Promise<void> {
    return this.#file.change(name, edit);
  }

  close(): Promise<void> {
    return this.#file.close();
  }
}
