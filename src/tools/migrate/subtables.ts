import type { Client } from '../../client/client.js';
import { statementsOf } from '../../client/inserts.js';
import { type ByteText, bytesOf, byteTextOf, literalWritersOf } from '../../client/literals.js';
import { qualifiedName } from '../../client/names.js';
import { valueAt } from '../../core/batch.js';
import { quoteName, quoteString } from '../../sql/names.js';
import { checkComplete } from '../completeness.js';
import type { Relation } from './plan.js';
import type { Servers } from './servers.js';

/** Subtables by name, in the order of their names, each with the literals of its tags. */
export type Subtables = ReadonlyMap<string, readonly ByteText[]>;

/** Bounds the memory of a migration, and keeps a list of names far below the longest statement. */
const SUBTABLES_PER_PAGE = 1000;

export const listOf = (names: Iterable<string>): string => `(${[...names].map(quoteString).join(',')})`;

/** A short page is not taken for the last: the server may limit the rows of an answer. */
export async function* pagesOf(client: Client, relation: Relation): AsyncGenerator<Subtables> {
  const expected = await client.count(`(SELECT TAGS tbname FROM ${qualifiedName(relation.database, relation.name)})`);
  let received = 0;
  for (let condition = ''; ; ) {
    const page = await subtablesOf(client, relation, `${condition} ORDER BY tbname LIMIT ${SUBTABLES_PER_PAGE}`);
    const last = [...page.keys()].at(-1);
    if (last === undefined) return checkComplete('subtable', relation.name, expected, received);
    received += page.size;
    yield page;
    condition = `WHERE tbname > ${quoteString(last)}`;
  }
}

/** Creates the subtables of a page that the target lacks, and sets the tags that have changed since the last run. */
export async function copySubtables({ source, target }: Servers, relation: Relation, page: Subtables): Promise<void> {
  const nameOf = (table: string): ByteText => byteTextOf(qualifiedName(relation.database, table));
  const present = await subtablesOf(target, relation, `WHERE tbname IN ${listOf(page.keys())}`);
  const missing = [...page].filter(([name]) => !present.has(name));
  const options = missing.length === 0 ? undefined : await optionsOf(source, relation, page);
  const creations = missing.map(([name, tags]) => ({
    head: `${nameOf(name)} USING ${nameOf(relation.name)} TAGS`,
    writers: tags.map((literal) => () => literal),
    rows: [0],
    tail: options?.get(name),
  }));
  for (const statement of statementsOf('CREATE TABLE', creations)) await target.execute(statement);

  for (const [name, tagsThere] of present) {
    for (const [index, literal] of page.get(name)?.entries() ?? []) {
      if (literal === tagsThere[index]) continue;
      const tag = byteTextOf(quoteName(relation.tags[index].name));
      await target.execute(bytesOf(`ALTER TABLE ${nameOf(name)} SET TAG ${tag} = ${literal}`));
    }
  }
}

/** The subtables of a page that the target lacks, or has with other tags, and which of the two it is. */
export async function differingSubtables(
  target: Client,
  relation: Relation,
  page: Subtables,
): Promise<[string, string][]> {
  const present = await subtablesOf(target, relation, `WHERE tbname IN ${listOf(page.keys())}`);
  const differing = [...page].filter(([name, tags]) => String(present.get(name)) !== String(tags));
  return differing.map(([name]) => [name, present.has(name) ? 'its tags differ' : 'the target lacks this subtable']);
}

/** Tags are selected, since SHOW CREATE TABLE rounds numbers and garbles geometries. */
async function subtablesOf(client: Client, { database, name, tags }: Relation, clauses: string): Promise<Subtables> {
  const list = tags.map((tag) => quoteName(tag.name)).join(', ');
  const result = await client.query(`SELECT TAGS tbname, ${list} FROM ${qualifiedName(database, name)} ${clauses}`);
  const subtables = new Map<string, ByteText[]>();
  for await (const { rowCount, columns } of result.batches) {
    const writers = literalWritersOf({ rowCount, columns: columns.slice(1), fields: tags });
    for (let row = 0; row < rowCount; row++) {
      const literals = writers.map((write) => write(row));
      subtables.set(String(valueAt(columns[0], result.columns[0].type, row)), literals);
    }
  }
  return subtables;
}

/** The TTL and COMMENT clauses of those subtables that have any. */
async function optionsOf(
  source: Client,
  { database, name }: Relation,
  page: Subtables,
): Promise<Map<string, ByteText>> {
  const rows = await source.rows(
    `SELECT table_name, \`ttl\`, table_comment FROM information_schema.ins_tables
     WHERE db_name = ${quoteString(database)} AND stable_name = ${quoteString(name)}
       AND (\`ttl\` > 0 OR table_comment IS NOT NULL) AND table_name IN ${listOf(page.keys())}`,
  );
  return new Map(
    rows.map(([table, ttl, comment]) => {
      const commentClause = comment === null ? '' : ` COMMENT ${quoteComment(String(comment))}`;
      return [String(table), byteTextOf(` TTL ${ttl}${commentClause}`)];
    }),
  );
}

/** TDengine keeps a comment's escapes as they are written, so quotes are chosen that need none. */
function quoteComment(comment: string): string {
  return /["\\]/.test(comment) ? quoteString(comment) : `"${comment}"`;
}
