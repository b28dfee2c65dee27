import type { Backend, Outcome, ResultSet, Session } from '../../../core/backend.js';
import { type Batch, batchOf } from '../../../core/batch.js';
import { type ErrorName, SqlError, withPosition } from '../../../core/errors.js';
import { scannedKindOf } from '../../../sql/insert/clauses.js';
import { MAX_NAME_BYTES, quoteString } from '../../../sql/names.js';
import { parseStatement } from '../../../sql/parse/statement.js';
import type { ColumnDeclaration, Statement } from '../../../sql/parse/statement-tree.js';
import { tokenize } from '../../../sql/syntax/tokens.js';
import { rowsOf } from '../../destination/destination.js';
import { storedColumnsOf } from '../../destination/tables.js';
import { type Tables, withSubtableNames } from './queries.js';

const READING_WORDS: ReadonlySet<string> = new Set(['select', 'describe', 'desc']);
const QUOTED_TBNAME = '`tbname`';
/** As long as the quoted name, so that errors keep their positions. */
const PSEUDO_COLUMN = ' tbname ';
const TBNAME_DESCRIPTION = ['tbname', 'VARCHAR', MAX_NAME_BYTES.table, 'TAG', 'disabled', 'disabled', 'disabled'];

/**
 * BI tools know only the columns that a table lists, so in this mode a supertable shows `tbname` as one more tag. The
 * statement is rewritten, since a cluster's REST API has no such mode.
 */
export async function runInBiMode(bytes: Buffer, backend: Backend, session: Session): Promise<Outcome> {
  if (scannedKindOf(bytes) !== undefined) return backend.run(bytes, session);
  const text = bytes.toString();
  if (!isAffected(text)) return backend.run(bytes, session);
  const statement = await parsed(text, session);
  const tables = tablesOf(backend, session);

  if (statement.kind === 'query' || statement.kind === 'explain') {
    const unquoted = withBareTbname(text);
    const tree = unquoted === text ? statement : await parsed(unquoted, session);
    return backend.run(Buffer.from(await withSubtableNames(unquoted, tree, tables)), session);
  }
  if (statement.kind === 'createTable') {
    refuseTbname(statement.columns, 'unknownColumn');
    refuseTbname(statement.tags, 'unknownTag');
  }
  const listsTbname = statement.kind === 'describe' && (await tables.isSupertable(statement.table));
  const outcome = await backend.run(bytes, session);
  return listsTbname && outcome.kind === 'rows' ? { ...outcome, batches: withTbnameRow(outcome) } : outcome;
}

/** The rest is not parsed here, since a backend may take more than one statement of this grammar. */
function isAffected(text: string): boolean {
  return text.includes(QUOTED_TBNAME) || tokenize(text).some((token) => READING_WORDS.has(token.text.toLowerCase()));
}

async function parsed(text: string, { signal }: Session): Promise<Statement> {
  try {
    return await parseStatement(text, signal);
  } catch (error) {
    throw withPosition(error, text);
  }
}

/** Tools put every name in quotes. An alias must keep them. */
function withBareTbname(text: string): string {
  const tokens = tokenize(text);
  const isAlias = (index: number): boolean => tokens[index - 1]?.text.toLowerCase() === 'as';
  const quoted = tokens.filter((token, index) => token.text === QUOTED_TBNAME && !isAlias(index));
  const starts = [0, ...quoted.map(({ end }) => end)];
  return starts.map((start, index) => text.slice(start, quoted.at(index)?.start)).join(PSEUDO_COLUMN);
}

function refuseTbname(declared: readonly ColumnDeclaration[], reason: ErrorName): void {
  if (!declared.some(({ name }) => name === 'tbname')) return;
  throw new SqlError(reason, 'in BI mode, no column or tag can be called `tbname`');
}

function tablesOf(backend: Backend, session: Session): Tables {
  return {
    async isSupertable({ database = session.database, name }) {
      if (database === undefined) return false;
      const condition = `db_name = ${quoteString(database)} AND stable_name = ${quoteString(name)}`;
      const query = `SELECT stable_name FROM information_schema.ins_stables WHERE ${condition}`;
      return (await rowsOf({ backend, session, database }, query)).length > 0;
    },
    async tagNamesOf({ database = session.database, name }) {
      const columns = database === undefined ? [] : await storedColumnsOf({ backend, session, database }, name);
      return (columns ?? []).filter(({ isTag }) => isTag).map((tag) => tag.name);
    },
  };
}

async function* withTbnameRow({ columns, batches }: ResultSet): AsyncGenerator<Batch> {
  yield* batches;
  const types = columns.map(({ type }) => type);
  yield batchOf(types, [TBNAME_DESCRIPTION]);
}
