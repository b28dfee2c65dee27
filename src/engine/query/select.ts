import type { ResultColumn, ResultSet } from '../../core/backend.js';
import type { Batch } from '../../core/batch.js';
import type { Relation } from '../../core/schema.js';
import { type DataType, varchar } from '../../core/types.js';
import { type AnalyzedQuery, analyzeStatement, type Destination } from '../../sql/analyze/index.js';
import type { Query } from '../../sql/parse/query-tree.js';
import type { Reader } from '../compile/reader.js';
import type { StatementContext } from '../context.js';
import { explain } from '../duckdb/failures.js';
import type { Sql } from '../duckdb/sql.js';
import { Execution } from './execution.js';
import { Snapshot } from './feed/snapshot.js';
import { SupplyingReader } from './feed/supplying-reader.js';
import { requestOf } from './request.js';

export async function runQuery(
  query: Query,
  text: string,
  context: StatementContext,
  destination?: Destination,
): Promise<ResultSet> {
  const relations: Relation[] = [];
  const analyzed = analyzeStatement(query, requestOf(text, context, relations), destination);
  const { plan, environment } = analyzed;
  const execution = new Execution(relations, environment, context);
  try {
    const columns = analyzed.columns.map(({ column }) => column);
    const batches = releasing(await execution.answer(plan, columns), execution, context);
    return { kind: 'rows', columns: resultColumns(analyzed), precision: environment.precision, batches };
  } catch (error) {
    execution.release();
    context.store.noteFailure(error);
    throw error;
  }
}

/** The columns that a query would give. It reads no rows. */
export function describeQuery(query: Query, text: string, context: StatementContext): ResultColumn[] {
  return resultColumns(analyzeStatement(query, requestOf(text, context)));
}

/** The few rows of a DuckDB SELECT of the catalog, along with whatever else its plan found out. */
export async function readWhole<Plan extends { readonly sql: Sql; readonly types: readonly DataType[] }>(
  makePlan: (reader: Reader) => Plan,
  { store, duck, session }: StatementContext,
): Promise<{ plan: Plan; batches: Batch[] }> {
  const snapshot = new Snapshot(store);
  const reader = new SupplyingReader(snapshot);
  try {
    const plan = makePlan(reader);
    return { plan, batches: await duck.readWhole(plan.sql, plan.types, session.signal) };
  } catch (error) {
    throw explain(error);
  } finally {
    reader.release();
    snapshot.release();
  }
}

function resultColumns({ columns }: AnalyzedQuery): ResultColumn[] {
  return columns.map(({ name, column: { type } }) => ({ name, type: type.name === 'NULL' ? varchar(0) : type }));
}

/** Releases the execution however the reading ends: also if the query is stopped and nobody reads on. */
function releasing(
  batches: Iterable<Batch> | AsyncIterable<Batch>,
  execution: Execution,
  { store, session: { signal } }: StatementContext,
): AsyncIterable<Batch> {
  const source = Symbol.asyncIterator in batches ? batches[Symbol.asyncIterator]() : batches[Symbol.iterator]();
  let closed: Promise<IteratorResult<Batch>> | undefined;
  const closeNow = async (): Promise<IteratorResult<Batch>> => {
    signal.removeEventListener('abort', close);
    try {
      await source.return?.();
    } finally {
      execution.release();
    }
    return { done: true, value: undefined };
  };
  const close = (): Promise<IteratorResult<Batch>> => {
    closed ??= closeNow();
    return closed;
  };
  const next = async (): Promise<IteratorResult<Batch>> => {
    try {
      signal.throwIfAborted();
      const step = await source.next();
      // An answer that was cut short must not pass for a whole one.
      signal.throwIfAborted();
      return step.done ? close() : step;
    } catch (error) {
      store.noteFailure(error);
      await close();
      throw error;
    }
  };
  if (signal.aborted) void close();
  else signal.addEventListener('abort', close);
  return { [Symbol.asyncIterator]: () => ({ next, return: close }) };
}
