import type { Client, DatabaseDescription } from '../../client/client.js';
import { qualifiedName } from '../../client/names.js';
import type { ResultColumn } from '../../core/backend.js';
import type { TableDescription } from '../../core/table-description.js';
import { hasDeclaredLength, spellType } from '../../core/types.js';
import { quoteName, quoteString } from '../../sql/names.js';
import { checkComplete } from '../completeness.js';
import { ToolFailure } from '../failure.js';
import { onBoth, type Servers } from './servers.js';

/** A supertable or a normal table of the source. */
export interface Relation extends TableDescription, DatabaseDescription {
  readonly database: string;
  readonly name: string;
}

/** What the target needs before a database's rows can be copied. Making a plan changes nothing. */
export interface DatabasePlan {
  readonly database: string;
  readonly relations: readonly Relation[];
  /** To be run in order, with the database as the session's. */
  readonly statements: readonly string[];
  readonly conflicts: readonly string[];
}

type Steps = Pick<DatabasePlan, 'statements' | 'conflicts'>;

const SYSTEM_DATABASES: readonly string[] = ['information_schema', 'performance_schema'];

export async function namesFrom(client: Client, statement: string): Promise<string[]> {
  return (await client.rows(statement)).map(([name]) => String(name)).sort();
}

export async function databasesOf(client: Client): Promise<string[]> {
  return (await namesFrom(client, 'SHOW DATABASES')).filter((name) => !SYSTEM_DATABASES.includes(name));
}

export async function definitionOf(client: Client, kindAndName: string): Promise<string> {
  const [[, statement]] = await client.rows(`SHOW CREATE ${kindAndName}`);
  return String(statement);
}

export async function planDatabase(servers: Servers, database: string): Promise<DatabasePlan> {
  const { source, target } = servers;
  const quoted = quoteName(database);
  const [options, existing] = await onBoth(servers, (client) => client.describeDatabase(database));
  if (options === undefined || SYSTEM_DATABASES.includes(database)) {
    throw new ToolFailure(
      `the source has no database ${quoted} to copy; it has ${(await databasesOf(source)).join(', ')}`,
    );
  }
  const statements = existing === undefined ? [await definitionOf(source, `DATABASE ${quoted}`)] : [];
  const conflicts = existing === undefined ? [] : conflictsOfOptions(database, options, existing);

  const supertablesThere = new Set(existing === undefined ? [] : await namesFrom(target, `SHOW ${quoted}.STABLES`));
  const relations: Relation[] = [];
  for (const name of await relationNamesOf(source, database)) {
    const description = await source.describeTable(database, name);
    if (description === undefined) continue;
    const relation = { ...options, ...description, database, name };
    relations.push(relation);
    const there = existing && (await target.describeTable(database, name));
    const steps = there ? alignment(relation, there, supertablesThere.has(name)) : await creation(source, relation);
    statements.push(...steps.statements);
    conflicts.push(...steps.conflicts.map((conflict) => `${database}.${name}: ${conflict}`));
  }
  return { database, relations, statements, conflicts };
}

/** The supertables, and then the normal tables. */
async function relationNamesOf(client: Client, database: string): Promise<string[]> {
  const ofDatabase = `WHERE db_name = ${quoteString(database)}`;
  const lists = {
    stable_name: `information_schema.ins_stables ${ofDatabase}`,
    table_name: `information_schema.ins_tables ${ofDatabase} AND type = 'NORMAL_TABLE'`,
  };
  let all: string[] = [];
  for (const [column, from] of Object.entries(lists)) {
    const expected = await client.count(from);
    const names = await namesFrom(client, `SELECT ${column} FROM ${from}`);
    checkComplete('table', database, expected, names.length);
    all = all.concat(names);
  }
  return all;
}

function conflictsOfOptions(database: string, source: DatabaseDescription, target: DatabaseDescription): string[] {
  const conflicts: string[] = [];
  if (source.precision !== target.precision) {
    conflicts.push(
      `${database}: its precision is '${source.precision}' in the source and '${target.precision}' in the target`,
    );
  }
  if (source.keepMinutes > target.keepMinutes) {
    conflicts.push(`${database}: the target's KEEP is shorter than the source's ${source.keepMinutes}m`);
  }
  return conflicts;
}

async function creation(source: Client, { database, name, tags }: Relation): Promise<Steps> {
  const kind = tags.length > 0 ? 'STABLE' : 'TABLE';
  return { statements: [await definitionOf(source, `${kind} ${qualifiedName(database, name)}`)], conflicts: [] };
}

/** A source that has grown since the last run is followed. Any other difference is a conflict. */
function alignment(relation: Relation, there: TableDescription, isSupertableThere: boolean): Steps {
  const isSupertable = relation.tags.length > 0;
  const plainKindThere = there.tags.length > 0 ? 'subtable' : 'normal table';
  const kindThere = isSupertableThere ? 'supertable' : plainKindThere;
  if (kindThere !== (isSupertable ? 'supertable' : 'normal table')) {
    return { statements: [], conflicts: [`the target has a ${kindThere} of that name`] };
  }
  const columns = growth('COLUMN', relation.columns, there.columns);
  const tags = growth('TAG', relation.tags, there.tags);
  const keys = relation.keyLength === there.keyLength ? [] : ['only one of the two has a PRIMARY KEY column'];
  const alter = `ALTER ${isSupertable ? 'STABLE' : 'TABLE'} ${quoteName(relation.name)}`;
  return {
    statements: [...columns.statements, ...tags.statements].map((change) => `${alter} ${change}`),
    conflicts: [...columns.conflicts, ...tags.conflicts, ...keys],
  };
}

function growth(role: 'COLUMN' | 'TAG', wanted: readonly ResultColumn[], present: readonly ResultColumn[]): Steps {
  const spell = ({ name, type }: ResultColumn): string => `${quoteName(name)} ${spellType(type)}`;
  const statements: string[] = [];
  const conflicts: string[] = [];
  present.forEach((field, index) => {
    const original = wanted.at(index);
    if (original === undefined || !canHoldOnceWidened(field, original)) {
      const inSource = original === undefined ? 'missing' : spell(original);
      conflicts.push(
        `${role.toLowerCase()} ${index + 1} is ${inSource} in the source and ${spell(field)} in the target`,
      );
    } else if (original.type.length > field.type.length) {
      statements.push(`MODIFY ${role} ${spell(original)}`);
    }
  });
  statements.push(...wanted.slice(present.length).map((field) => `ADD ${role} ${spell(field)}`));
  return { statements, conflicts };
}

function canHoldOnceWidened(field: ResultColumn, original: ResultColumn): boolean {
  if (field.name !== original.name || field.type.name !== original.type.name) return false;
  return hasDeclaredLength(field.type) || spellType(field.type) === spellType(original.type);
}
