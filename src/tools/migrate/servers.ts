import type { Client } from '../../client/client.js';

/** The two ends of a migration. Only queries go to the source. */
export interface Servers {
  readonly source: Client;
  readonly target: Client;
}

/** Asks both servers the same thing at once, and gives the source's answer first. */
export function onBoth<T>({ source, target }: Servers, ask: (client: Client) => Promise<T>): Promise<[T, T]> {
  return Promise.all([ask(source), ask(target)]);
}
