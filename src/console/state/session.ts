import { ErrorCode } from '../../core/errors.js';
import { Failure } from '../server/answer.js';
import { type Login, loginOf, type RequestOptions, type Result, send } from '../server/client.js';
import { stored } from './stored.js';

/** Kept for this tab alone, and gone when it closes. */
export const login = stored<Login | undefined>('login', undefined, 'sessionStorage');

export async function signIn(user: string, password: string): Promise<void> {
  const candidate = loginOf(user, password);
  await send(candidate, 'SELECT SERVER_VERSION()');
  login.value = candidate;
}

/** A reload leaves nothing that this user saw in memory. */
export function signOut(): void {
  login.value = undefined;
  sessionStorage.clear();
  location.reload();
}

/** Runs a statement as the signed-in user. If the password no longer works, asks for it again. */
export async function ask(sql: string, options?: RequestOptions): Promise<Result> {
  const current = login.peek();
  if (current === undefined) throw new Failure('Not signed in');
  try {
    return await send(current, sql, options);
  } catch (error) {
    if (error instanceof Failure && error.code === ErrorCode.authenticationFailed) signOut();
    throw error;
  }
}
