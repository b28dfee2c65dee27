import type { ResultColumn, ResultSet } from '../../core/backend.js';
import type { Batch } from '../../core/batch.js';
import type { Relation, StoredRelation } from '../../core/schema.js';
import { varchar } from '../../core/types.js';
import { type AnalyzedQuery, analyzeStatement, type Destination } from '../../sql/analyze/index.js';
import type { Query, TableName } from '../../sql/parse/query-tree.js';
import type { StatementContext } from '../context.js';
import { takeShortcuts } from '../shortcuts/index.js';
import { type Reads, statementOf } from '../shortcuts/reads.js';
import { requestOf, targetOf } from './request.js';

/** A table of the query was altered or dropped between two of its reads. */
class Outdated {}

export async function runQuery(
  query: Query,
  text: string,
  context: StatementContext,
  destination?: Destination,
): Promise<ResultSet> {
  const run = (mayShortcut: boolean): Promise<ResultSet> => answer(query, text, context, destination, mayShortcut);
  try {
    return await run(context.options.queryShortcuts);
  } catch (error) {
    // Without shortcuts there is one read, and it starts before anything can change.
    if (error instanceof Outdated) return run(false);
    throw error;
  }
}

async function answer(
  query: Query,
  text: string,
  context: StatementContext,
  destination: Destination | undefined,
  mayShortcut: boolean,
): Promise<ResultSet> {
  const { store, session, relations } = context;
  const resolved = new Map<TableName, Relation>();
  const analyzed = analyzeStatement(query, requestOf(text, context, resolved), destination);
  const { environment } = analyzed;
  const columns = analyzed.columns.map(({ column }) => column);
  const reads: Reads = {
    store,
    environment,
    signal: session.signal,
    targetOf: (reader) => targetOf(environment, reader, context),
    checkIsCurrent() {
      for (const [name, relation] of resolved) {
        if (relation.kind === 'stored' && !isSame(relation, relations.find(name, 'read'))) throw new Outdated();
      }
    },
  };
  const result = { kind: 'rows', columns: resultColumns(analyzed), precision: environment.precision } as const;
  // Flushes wait for the reads of a shortcut, which must therefore be brief.
  const found =
    mayShortcut && !analyzed.runsUserCode ? await takeShortcuts(analyzed.plan, columns, reads) : analyzed.plan;
  if (Array.isArray(found)) return { ...result, batches: inTurn(found) };
  const { batches } = await store.query((reader) => statementOf(found, columns, reader, reads), session.signal);
  return { ...result, batches };
}

function isSame(relation: StoredRelation, now: Relation | undefined): boolean {
  return now?.kind === 'stored' && now.table === relation.table && now.subtableId === relation.subtableId;
}

async function* inTurn(batches: readonly Batch[]): AsyncIterable<Batch> {
  yield* batches;
}

/** The columns that a query would give. It reads no rows. */
export function describeQuery(query: Query, text: string, context: StatementContext): ResultColumn[] {
  return resultColumns(analyzeStatement(query, requestOf(text, context)));
}

function resultColumns({ columns }: AnalyzedQuery): ResultColumn[] {
  return columns.map(({ name, column: { type } }) => ({ name, type: type.name === 'NULL' ? varchar(0) : type }));
}
