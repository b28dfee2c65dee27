import type { Relation } from '../../core/schema.js';
import type { Request } from '../../sql/analyze/index.js';
import type { TableName } from '../../sql/parse/query-tree.js';
import type { Environment } from '../../sql/plan/signature.js';
import type { Target } from '../compile/compiler.js';
import type { StatementContext } from '../context.js';
import type { Reader } from '../storage/reader.js';

/** `resolved` collects the tables that the analysis looks up. */
export function requestOf(
  text: string,
  { session, functions, options, relations }: StatementContext,
  resolved?: Map<TableName, Relation>,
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
        resolved?.set(name, relation);
        return relation;
      },
      functions: functions.withBuiltIn,
      maxRegexStringLen: options.maxRegexStringLen,
      maxWildCardsLength: options.maxWildCardsLength,
      maxFilledRows: options.maxFilledRows,
    },
  };
}

export function targetOf(environment: Environment, reader: Reader, { relations }: StatementContext): Target {
  return { environment, reader, systemRows: (relation) => relations.systemRows(relation, reader) };
}
