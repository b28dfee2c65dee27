import { signal } from '@preact/signals';
import { Failure } from '../server/answer.js';
import { spellName, spellText } from '../server/quoting.js';
import { ask } from './session.js';
import { stored } from './stored.js';

export type TableKind = 'supertable' | 'table' | 'view';

export interface TableEntry {
  readonly name: string;
  readonly kind: TableKind;
}

export interface Field {
  readonly name: string;
  readonly type: string;
  readonly isTag: boolean;
}

export interface Subtable {
  readonly name: string;
  /** Its tags' values, for reading. */
  readonly tags: string;
}

const SYSTEM_DATABASES = ['information_schema', 'performance_schema'];
const TYPE_WITH_LENGTH = /^(?:VARCHAR|NCHAR|VARBINARY|BINARY)$/;

/** Where bare table names are looked up. */
export const currentDatabase = stored<string | undefined>('database', undefined, 'sessionStorage');

/** Changes whenever what was read of the catalog may be out of date. */
export const catalogVersion = signal(0);

const answers = new Map<string, ReturnType<typeof ask>>();

export function forgetCatalog(): void {
  answers.clear();
  catalogVersion.value++;
}

export function isSystemDatabase(name: string): boolean {
  return SYSTEM_DATABASES.includes(name);
}

/** The user's own come first. */
export async function listDatabases(): Promise<string[]> {
  const names = await namesFrom('SHOW DATABASES');
  return [...names.filter((name) => !isSystemDatabase(name)), ...names.filter(isSystemDatabase)];
}

/** Only at the start: after a DROP DATABASE, statements must not land in another one unasked. */
export async function openFirstDatabase(): Promise<void> {
  const names = await listDatabases().catch(() => []);
  currentDatabase.value ??= names.find((name) => !isSystemDatabase(name));
}

export async function listTables(database: string): Promise<TableEntry[]> {
  const list = async (kind: TableKind, sql: string): Promise<TableEntry[]> => {
    return (await namesFrom(sql, database)).map((name) => ({ name, kind }));
  };
  if (isSystemDatabase(database)) return list('table', 'SHOW TABLES');
  const groups = await Promise.all([
    list('supertable', 'SHOW STABLES'),
    list('table', 'SHOW NORMAL TABLES'),
    list('view', 'SHOW VIEWS').catch(noneIfRefused),
  ]);
  return groups.flat();
}

export async function listFields(database: string, table: string): Promise<Field[]> {
  const { rows } = await askOnce(`DESCRIBE ${spellName(table)}`, database);
  return rows.map(([name, type, length, note]) => ({
    name: String(name),
    type: TYPE_WITH_LENGTH.test(String(type)) ? `${type}(${length})` : String(type),
    isTag: note === 'TAG',
  }));
}

/** A supertable may have a million, so the server does the searching. */
export async function findSubtables(database: string, table: string, part: string, limit: number): Promise<Subtable[]> {
  const tags = (await listFields(database, table)).filter(({ isTag }) => isTag).map(({ name }) => spellName(name));
  const filter = part === '' ? '' : `WHERE tbname LIKE ${spellText(`%${part}%`)}`;
  const sql = `SELECT TAGS tbname, ${tags} FROM ${spellName(table)} ${filter} ORDER BY tbname LIMIT ${limit}`;
  const { rows } = await askOnce(sql, database);
  return rows.map(([name, ...values]) => ({ name: String(name), tags: values.map((tag) => tag ?? 'NULL').join(', ') }));
}

/** A community TDengine cluster has no views, and refuses to list them. */
function noneIfRefused(error: unknown): never[] {
  if (error instanceof Failure && error.code !== undefined) return [];
  throw error;
}

async function namesFrom(sql: string, database?: string): Promise<string[]> {
  const { rows } = await askOnce(sql, database);
  return rows.map(([name]) => String(name)).sort();
}

function askOnce(sql: string, database: string | undefined): ReturnType<typeof ask> {
  const key = `${database}\n${sql}`;
  let answer = answers.get(key);
  if (answer === undefined) {
    answer = ask(sql, { database });
    answers.set(key, answer);
    answer.catch(() => answers.delete(key));
  }
  return answer;
}
