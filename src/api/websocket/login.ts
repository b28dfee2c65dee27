import type { Account, Backend, Credentials } from '../../core/backend.js';
import { wrongCredentials } from '../../core/failure-kinds.js';

/** Whom a socket logged in as. The socket may outlive the password, the privileges and the user. */
export class Login {
  readonly credentials: Credentials;
  /** Not that of a later user of the same name. */
  readonly accountId: string;
  readonly #backend: Backend;

  private constructor(credentials: Credentials, accountId: string, backend: Backend) {
    this.credentials = credentials;
    this.accountId = accountId;
    this.#backend = backend;
  }

  static async open(credentials: Credentials, backend: Backend): Promise<Login> {
    return new Login(credentials, (await accountOf(credentials, backend)).id, backend);
  }

  /** Authenticates anew, and resolves to a text that differs once the user's privileges do. */
  async privileges(): Promise<string> {
    const { id, privileges } = await accountOf(this.credentials, this.#backend);
    if (id !== this.accountId) throw wrongCredentials();
    return privileges;
  }
}

/** A cluster tells only whether the password is right. */
async function accountOf(credentials: Credentials, backend: Backend): Promise<Account> {
  if (backend.accountOf !== undefined) return backend.accountOf(credentials);
  await backend.authenticate(credentials);
  return { id: credentials.user, privileges: '' };
}
