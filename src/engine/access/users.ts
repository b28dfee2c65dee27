import { randomUUID } from 'node:crypto';
import type { Credentials } from '../../core/backend.js';
import { SqlError } from '../../core/errors.js';
import { DEFAULT_ROOT_PASSWORD, HASH_OF_NOTHING, hashPassword, PasswordChecker } from './passwords.js';
import { ROOT, type User } from './user.js';
import { readUserFile, writeUserFile } from './user-file.js';

export function newUser(name: string, passwordHash: string): User {
  const switches = { enable: true, sysinfo: true, createdb: name === ROOT };
  return { id: randomUUID(), name, passwordHash, ...switches, createdAt: Date.now(), grants: [] };
}

/** The users of one data folder. A change takes effect once it is on disk. */
export class Users {
  readonly #dataDir: string;
  readonly #passwords = new PasswordChecker();
  /** The hash that each connection's credentials last matched. */
  readonly #accepted = new WeakMap<Credentials, string>();
  #byName: ReadonlyMap<string, User>;
  #lastChange: Promise<unknown> = Promise.resolve();

  private constructor(dataDir: string, users: readonly User[]) {
    this.#dataDir = dataDir;
    this.#byName = new Map(users.map((user) => [user.name, user]));
  }

  static async open(dataDir: string, rootPassword: string | undefined): Promise<Users> {
    const users = new Users(dataDir, (await readUserFile(dataDir)) ?? []);
    const root = users.#byName.get(ROOT);
    const password = rootPassword ?? DEFAULT_ROOT_PASSWORD;
    const isAsWanted = root && (!rootPassword || (await users.#passwords.matches(password, root.passwordHash)));
    if (!isAsWanted) {
      const passwordHash = await hashPassword(password);
      await users.change(ROOT, () => (root ? { ...root, passwordHash } : newUser(ROOT, passwordHash)));
    }
    return users;
  }

  get root(): User {
    return this.#byName.get(ROOT) as User;
  }

  all(): User[] {
    return [...this.#byName.values()];
  }

  /** Costs two look-ups for credentials that it has seen, so every statement can be checked afresh. */
  async authenticate(credentials: Credentials): Promise<User> {
    const hash = this.#byName.get(credentials.user)?.passwordHash ?? HASH_OF_NOTHING;
    if (credentials.isVouchedFor) this.#accepted.set(credentials, hash);
    if (this.#accepted.get(credentials) !== hash && (await this.#passwords.matches(credentials.password, hash))) {
      this.#accepted.set(credentials, hash);
    }
    const user = this.#byName.get(credentials.user);
    if (user === undefined || this.#accepted.get(credentials) !== user.passwordHash) {
      throw new SqlError('authenticationFailed', 'Authentication failure');
    }
    if (!user.enable) throw new SqlError('userDisabled', `user \`${user.name}\` is disabled`);
    return user;
  }

  /** Replaces the user of that name with what `edit` returns; undefined is no user. Edits take turns. */
  change(name: string, edit: (user: User | undefined) => User | undefined): Promise<void> {
    const change = this.#lastChange.then(async () => {
      const byName = new Map(this.#byName);
      const edited = edit(byName.get(name));
      if (edited === undefined) byName.delete(name);
      else byName.set(name, edited);
      await writeUserFile(this.#dataDir, [...byName.values()]);
      this.#byName = byName;
    });
    this.#lastChange = change.catch(() => undefined);
    return change;
  }

  async close(): Promise<void> {
    await this.#lastChange;
  }
}
