import type { Client } from '../../client/client.js';
import { SqlError } from '../../core/errors.js';
import { quoteName, quoteString } from '../../sql/names.js';
import { RESERVED_WORDS } from '../../sql/parse/reserved-words.js';

/** Keys wait while names are fetched. */
const PATIENCE_MS = 2000;
const MAX_NAMES = 200;
const NAME = /`[^`]+`|\w+/.source;
const TYPED_NAME = new RegExp(`(?:(${NAME})\\.)?(\`[^\`]*|\\w*)$`);
const TABLE_MENTIONS = new RegExp(`\\b(?:from|join|into|using)\\s+((?:(?:${NAME})\\.)?(?:${NAME}))`, 'gi');
const BEFORE_A_DATABASE = /\b(?:use|database)\s+$/i;
const BEFORE_A_TABLE = /\b(?:from|join|into|using|describe|desc|table|stable)\s+$/i;
const FIRST_WORDS =
  'ALTER CREATE DELETE DESCRIBE DROP EXPLAIN FLUSH GRANT INSERT KILL REVOKE SELECT SHOW SOURCE USE WITH'.split(' ');

/**
 * What the word before the cursor could become, and that word, as `readline` takes them.
 * `before` is the statement up to the cursor, and `statement` is all of it.
 */
export async function completionsOf(client: Client, before: string, statement: string): Promise<[string[], string]> {
  const [typed, qualifier, word] = TYPED_NAME.exec(before) as RegExpExecArray;
  const lead = before.slice(0, before.length - typed.length);
  const asker = client.with({ signal: AbortSignal.timeout(PATIENCE_MS) });
  const candidates = await candidatesFor({ lead, qualifier, word }, statement, asker);

  // Readline only appends, so a name that needs backticks is offered whole only once one is typed.
  const spelled = word.startsWith('`')
    ? candidates.map((name) => (/^`|\.$/.test(name) ? name : quoteName(name)))
    : candidates;
  return [[...new Set(spelled.filter((candidate) => candidate.startsWith(word)))].sort(), word];
}

/** The name at the cursor, and what stands before it. */
interface Typed {
  readonly lead: string;
  readonly qualifier: string | undefined;
  readonly word: string;
}

async function candidatesFor({ lead, qualifier, word }: Typed, statement: string, client: Client): Promise<string[]> {
  if (BEFORE_A_DATABASE.test(lead)) return namesFrom(client, 'SHOW DATABASES');
  if (BEFORE_A_TABLE.test(lead)) return tablesOf(client, qualifier, word.replace(/^`/, ''));
  if (lead.trim() === '') return inCaseOf(word, FIRST_WORDS);
  const keywords = word === '' ? [] : inCaseOf(word, [...RESERVED_WORDS]);
  return [...(await columnsOf(client, statement)), ...keywords];
}

async function tablesOf(client: Client, qualifier: string | undefined, prefix: string): Promise<string[]> {
  const database = qualifier ?? (client.session.database && quoteName(client.session.database));
  const databases =
    qualifier === undefined ? (await namesFrom(client, 'SHOW DATABASES')).map((name) => `${name}.`) : [];
  if (database === undefined) return databases;
  const like = `LIKE ${quoteString(`${prefix}%`)}`;
  const lists = await Promise.all(
    ['STABLES', 'TABLES', 'VIEWS'].map((kind) => namesFrom(client, `SHOW ${database}.${kind} ${like}`)),
  );
  return [...lists.flat(), ...databases];
}

async function columnsOf(client: Client, statement: string): Promise<string[]> {
  const tables = [...statement.matchAll(TABLE_MENTIONS)].map(([, table]) => table);
  return (await Promise.all(tables.map((table) => namesFrom(client, `DESCRIBE ${table}`)))).flat();
}

/** The first few names of an answer, as a statement spells them. A failure only means fewer suggestions. */
async function namesFrom(client: Client, statement: string): Promise<string[]> {
  try {
    const names = (await client.rows(statement)).slice(0, MAX_NAMES).map(([name]) => String(name));
    const isBare = (name: string): boolean => /^[a-z_][a-z\d_]*$/.test(name) && !RESERVED_WORDS.has(name.toUpperCase());
    return names.filter((name) => !/\p{Cc}/u.test(name)).map((name) => (isBare(name) ? name : quoteName(name)));
  } catch (error) {
    if (error instanceof SqlError || client.session.signal?.aborted) return [];
    throw error;
  }
}

function inCaseOf(word: string, keywords: readonly string[]): string[] {
  return keywords.map((keyword) => (/[a-z]/.test(word) ? keyword.toLowerCase() : keyword));
}
