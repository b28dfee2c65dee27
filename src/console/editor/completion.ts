import type { Completion, CompletionContext, CompletionResult } from '@codemirror/autocomplete';
import { syntaxTree } from '@codemirror/language';
import { NAME, readName, spellName } from '../server/quoting.js';
import { currentDatabase, listDatabases, listFields, listTables } from '../state/catalog.js';
import { CLAUSES, PSEUDOCOLUMNS } from './dialect.js';
import { statementAt } from './statements.js';

const TABLE_KEYWORD = '\\b(?:from|join|into|using|describe|table|stable)\\s+';
const MENTIONED_TABLE = new RegExp(
  `${TABLE_KEYWORD}(?:(${NAME})\\.)?(${NAME})(?=(?:\\s+(?:as\\s+)?(${NAME}))?)`,
  'giu',
);
const TABLE_EXPECTED = new RegExp(`${TABLE_KEYWORD}$`, 'i');
const QUALIFIER = new RegExp(`(${NAME})\\.$`, 'u');
const PARTIAL_NAME = /[\p{L}\d_]*$/u;
/** Enough to hold a keyword and a name. */
const LOOK_BACK = 256;

const VOCABULARY: readonly Completion[] = [
  ...CLAUSES.map((label) => ({ label, type: 'keyword' })),
  ...PSEUDOCOLUMNS.map((label) => ({ label, type: 'variable', detail: 'pseudocolumn' })),
  ...FUNCTION_NAMES.map((name) => ({ label: name.toUpperCase(), type: 'function', detail: 'function', boost: -1 })),
];

interface Mention {
  readonly database: string | undefined;
  readonly table: string;
  readonly alias: string | undefined;
}

/** Offers tables after FROM, and elsewhere the columns and tags of the tables that the statement names. */
export async function complete(context: CompletionContext): Promise<CompletionResult | null> {
  const { state, pos, explicit } = context;
  if (/String|Comment|Number|QuotedIdentifier/.test(syntaxTree(state).resolveInner(pos, -1).name)) return null;
  const from = context.matchBefore(PARTIAL_NAME)?.from ?? pos;
  const before = state.sliceDoc(Math.max(0, from - LOOK_BACK), from);
  if (from === pos && !explicit && !before.endsWith('.')) return null;

  const mentions = mentionsIn(statementAt(state.doc.toString(), pos)?.sql ?? '');
  const groups = await Promise.allSettled(optionsAfter(before, mentions));
  const options = groups.flatMap((group) => (group.status === 'fulfilled' ? group.value : []));
  return { from, options, validFor: /^[\p{L}\d_]*$/u };
}

function optionsAfter(before: string, mentions: readonly Mention[]): Promise<readonly Completion[]>[] {
  const qualifier = QUALIFIER.exec(before)?.[1];
  if (qualifier !== undefined) {
    const name = readName(qualifier);
    const mention = mentions.find(({ table, alias }) => name === table || name === alias);
    const isTableExpected = TABLE_EXPECTED.test(before.replace(QUALIFIER, ''));
    return [mention === undefined || isTableExpected ? tableOptions(name) : fieldOptions(mention)];
  }
  if (TABLE_EXPECTED.test(before)) return [tableOptions(currentDatabase.value), databaseOptions()];
  if (/\b(?:use|database)\s+$/i.test(before)) return [databaseOptions()];
  return [...mentions.map(fieldOptions), Promise.resolve(VOCABULARY)];
}

function mentionsIn(sql: string): Mention[] {
  return [...sql.matchAll(MENTIONED_TABLE)].map(([, database, table, alias]) => ({
    database: database === undefined ? currentDatabase.value : readName(database),
    table: readName(table),
    alias: alias && readName(alias),
  }));
}

async function databaseOptions(): Promise<Completion[]> {
  return (await listDatabases()).map((name) => option(name, 'database', 0));
}

async function tableOptions(database: string | undefined): Promise<Completion[]> {
  if (database === undefined) return [];
  return (await listTables(database)).map(({ name, kind }) => option(name, kind, 2));
}

async function fieldOptions({ database, table }: Mention): Promise<Completion[]> {
  if (database === undefined) return [];
  const fields = await listFields(database, table);
  return fields.map(({ name, type, isTag }) => option(name, isTag ? `tag, ${type}` : type, 2));
}

function option(name: string, detail: string, boost: number): Completion {
  return { label: name, apply: spellName(name), detail, boost };
}
