import type { Relation } from '../../core/schema.js';
import type { Request } from '../../sql/analyze/index.js';
import type { StatementContext } from '../context.js';

/** `resolved` collects the tables that the analysis looks up. */
export function requestOf(
  text: string,
  { session, functions, options, relations }: StatementContext,
  resolved?: Relation[],
): Request {
  const { zone, database, credentials, clientAddress } = session;
  return {
    text,
    zone,
    database,
    user: credentials.user,
    clientAddress,
    surroundings: {
      resolve(name) {
        const relation = relations.resolve(name, 'read');
        resolved?.push(relation);
        return relation;
      },
      functions: functions.withBuiltIn,
      maxRegexStringLen: options.maxRegexStringLen,
      maxWildCardsLength: options.maxWildCardsLength,
      maxFilledRows: options.maxFilledRows,
    },
  };
}
