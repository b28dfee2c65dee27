import { Failure, type Table, tableIn } from './answer.js';

export interface Login {
  readonly user: string;
  readonly authorization: string;
}

export interface RequestOptions {
  readonly database?: string;
  /** An IANA zone. Without one, the server's own applies. */
  readonly zone?: string;
  readonly signal?: AbortSignal;
}

export interface Result extends Table {
  /** The server stopped at its limit, so the query may have more rows. */
  readonly isCut: boolean;
}

export function loginOf(user: string, password: string): Login {
  const bytes = new TextEncoder().encode(`${user}:${password}`);
  return { user, authorization: `Basic ${btoa(String.fromCharCode(...bytes))}` };
}

export async function send(login: Login, sql: string, options: RequestOptions = {}): Promise<Result> {
  const { database, zone, signal } = options;
  // Relative, so that the console also works below a path of a reverse proxy.
  const path = database === undefined ? 'console/sql' : `console/sql/${encodeURIComponent(database)}`;
  const url = `${path}?${new URLSearchParams({ conn_tz: zone ?? 'Local' })}`;
  const request = { method: 'POST', body: sql, headers: { Authorization: login.authorization }, signal };

  const response = await explained(fetch(url, request), 'The server cannot be reached', signal);
  const table = tableIn(await explained(response.text(), 'The answer broke off before its end', signal));
  return { ...table, isCut: table.rows.length === Number(response.headers.get('Row-Limit') ?? Number.NaN) };
}

async function explained<T>(step: Promise<T>, problem: string, signal: AbortSignal | undefined): Promise<T> {
  try {
    return await step;
  } catch {
    throw new Failure(signal?.aborted ? 'Cancelled' : problem);
  }
}
