import type { Request } from '../../sql/analyze/index.js';
import type { Environment } from '../../sql/plan/signature.js';
import type { Target } from '../compile/compiler.js';
import type { StatementContext } from '../context.js';
import type { Reader } from '../storage/reader.js';

export function requestOf(text: string, { session, functions, options, relations, store }: StatementContext): Request {
  const { zone, database, credentials, clientAddress } = session;
  return {
    text,
    zone,
    database: [...store.catalog.databases()].some(({ definition }) => definition.name === database)
      ? database
      : undefined,
    user: credentials.user,
    clientAddress,
    surroundings: {
      resolve: (name) => relations.resolve(name, 'read'),
      functions: functions.withBuiltIn,
      maxRegexStringLen: options.maxRegexStringLen,
      maxWildCardsLength: options.maxWildCardsLength,
    },
  };
}

export function targetOf(environment: Environment, reader: Reader, { relations }: StatementContext): Target {
  return { environment, reader, systemRows: (relation) => relations.systemRows(relation, reader) };
}
