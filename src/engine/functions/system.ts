import { INT, varchar } from '../../core/types.js';
import { TDENGINE_VERSION } from '../../core/version.js';
import type { Environment } from '../../sql/plan/signature.js';
import { always } from './parameters.js';
import { type ScalarRow, scalar } from './scalar-row.js';

/** What DATABASE() declares when there is none. */
const LONGEST_DATABASE_NAME = 63;

function fact(summary: string, factOf: (environment: Environment) => string | undefined): ScalarRow {
  return scalar({
    summary,
    takes: [],
    returns: (_, environment) => varchar(Buffer.byteLength(factOf(environment) ?? '') || LONGEST_DATABASE_NAME),
    fold: (_, environment) => factOf(environment) ?? null,
  });
}

export const SYSTEM_FUNCTIONS = {
  database: fact("The session's database, or NULL.", ({ database }) => database),
  current_user: {
    ...fact(
      'The user and the address of the client, as in `root@127.0.0.1`.',
      ({ user, clientAddress }) => `${user}@${clientAddress}`,
    ),
    aliases: ['user'],
  },
  server_version: fact('The version of TDengine that Tidegate answers as.', () => TDENGINE_VERSION),
  client_version: fact('The same.', () => TDENGINE_VERSION),
  server_status: scalar({ summary: '1.', takes: [], returns: always(INT), fold: () => 1 }),
};
