import type { ResultSet } from '../../core/backend.js';
import type { Value } from '../../core/batch.js';
import { SqlError } from '../../core/errors.js';
import { decodeWkb } from '../../core/geometry/wkb.js';
import { formatWkt } from '../../core/geometry/wkt.js';
import { type DataType, INT, isFloating, spellType, varchar } from '../../core/types.js';
import { quoteName } from '../../sql/names.js';
import type { TableName } from '../../sql/parse/query-tree.js';
import type { StatementOf } from '../../sql/parse/statement-tree.js';
import { compressionOf } from '../catalog/compression.js';
import { spellOptions } from '../catalog/database-options.js';
import type { TableDefinition } from '../catalog/definitions.js';
import { SUBTABLE_COMMENT, SUBTABLE_TTL_DAYS, storedName } from '../compile/stored-names.js';
import { join, sql } from '../duckdb/sql.js';
import { isSystemDatabase } from '../system/databases.js';
import { answerOf, fetchRows } from './answer.js';
import type { AdminContext } from './context.js';
import { whatItIs } from './kinds.js';

const DATABASE_COLUMNS = { Database: varchar(63), 'Create Database': varchar(65_517) };
const TABLE_COLUMNS = { Table: varchar(193), 'Create Table': varchar(3_145_726) };
const VIEW_COLUMNS = { View: varchar(264), 'Create View': varchar(3_145_726) };

export function showCreateDatabase({ database }: StatementOf<'showCreateDatabase'>, context: AdminContext): ResultSet {
  if (isSystemDatabase(database.name)) {
    return answerOf(DATABASE_COLUMNS, [[database.name, `CREATE DATABASE ${quoteName(database.name)}`]]);
  }
  const { definition } = context.relations.database(database);
  context.permissions.requireEntry(definition);
  const text = `CREATE DATABASE ${quoteName(definition.name)} ${spellOptions(definition)}`;
  return answerOf(DATABASE_COLUMNS, [[definition.name, text]]);
}

export async function showCreateTable(
  { table: name, as }: StatementOf<'showCreateTable'>,
  context: AdminContext,
): Promise<ResultSet> {
  const { database, entry } = context.relations.existing(name, 'see');
  const fact = whatItIs(name.name, entry);
  if (as === 'stable' && entry.kind !== 'supertable') {
    throw new SqlError('notASupertable', `${fact}: use SHOW CREATE TABLE`, name.span.start);
  }
  if (entry.kind === 'view') {
    const qualified = `${quoteName(database.name)}.${quoteName(name.name)}`;
    return answerOf(VIEW_COLUMNS, [[qualified, `CREATE VIEW ${qualified} AS ${entry.view.query}`]]);
  }
  if (as === 'view') throw new SqlError('tableNotFound', `${fact}, not a view`, name.span.start);
  const text = entry.kind === 'supertable' ? spellSupertable(entry.table) : await spellTable(name, context);
  return answerOf(TABLE_COLUMNS, [[name.name, text]]);
}

function spellSupertable(table: TableDefinition): string {
  const tags = table.tags.map((tag) => `${quoteName(tag.name)} ${spellType(tag.type)}`);
  const options = spellComment(table.comment) + spellSma(table);
  return `CREATE STABLE ${quoteName(table.name)} (${spellColumns(table)}) TAGS (${tags.join(', ')})${options}`;
}

/** A subtable or a normal table, whose comment, TTL and tag values only the store has. */
async function spellTable(name: TableName, context: AdminContext): Promise<string> {
  const { plan, rows } = await fetchRows(context, (reader) => {
    const { database, entry } = context.relations.existing(name, 'see');
    if (entry.kind === 'view' || entry.kind === 'supertable') throw context.relations.notFound(name);
    const { table, subtableId } = entry;
    const wanted = join([SUBTABLE_COMMENT, SUBTABLE_TTL_DAYS, ...table.tags.map(storedName)]);
    return {
      table,
      sql: sql`SELECT ${wanted} FROM (${reader.subtables({ database, table }, [subtableId])})`,
      types: [varchar(0), INT, ...table.tags.map((tag) => tag.type)],
    };
  });
  const { table } = plan;
  const [comment, ttlDays, ...tagValues] = rows[0];
  const options = spellComment(comment as string | null) + (ttlDays === 0 ? '' : ` TTL ${ttlDays}`);
  const head = `CREATE TABLE ${quoteName(name.name)}`;
  if (table.kind === 'normal') return `${head} (${spellColumns(table)})${options}${spellSma(table)}`;
  const tags = table.tags.map((tag) => quoteName(tag.name)).join(', ');
  const values = table.tags.map((tag, at) => spellTagValue(tagValues[at], tag.type)).join(', ');
  return `${head} USING ${quoteName(table.name)} (${tags}) TAGS (${values})${options}`;
}

function spellColumns({ columns, hasCompositeKey }: TableDefinition): string {
  const spelled = columns.map((column, at) => {
    const { encode, compress, level } = compressionOf(column);
    const compression = `ENCODE '${encode}' COMPRESS '${compress}' LEVEL '${level}'`;
    const key = hasCompositeKey && at === 1 ? ' PRIMARY KEY' : '';
    return `${quoteName(column.name)} ${spellType(column.type)} ${compression}${key}`;
  });
  return spelled.join(', ');
}

function spellComment(comment: string | null): string {
  return comment === null ? '' : ` COMMENT ${inQuotes(comment, "'")}`;
}

function spellSma({ columns, smaColumnIds = [] }: TableDefinition): string {
  const named = columns.filter((column) => smaColumnIds.includes(column.id));
  if (named.length === 0 || named.length === columns.length) return '';
  return ` SMA(${named.map((column) => quoteName(column.name)).join(',')})`;
}

function spellTagValue(value: Value, type: DataType): string {
  if (value === null) return type.name === 'JSON' ? 'null' : 'NULL';
  if (typeof value === 'string') return inQuotes(value, type.name === 'JSON' ? "'" : '"');
  if (value instanceof Uint8Array) {
    const hex = Buffer.from(value).toString('hex').toUpperCase();
    return type.name === 'GEOMETRY' ? `"${formatWkt(decodeWkb(value))}"` : `"\\x${hex}"`;
  }
  return isFloating(type) ? spellExponent(Number(value)) : String(value);
}

/** As C's `%e`. */
function spellExponent(value: number): string {
  return value.toExponential(6).replace(/(?<=e[+-])\d$/, '0$&');
}

/** TDengine shows some strings in double quotes. */
function inQuotes(value: string, quote: string): string {
  return quote + value.replaceAll('\\', '\\\\').replaceAll(quote, quote + quote) + quote;
}
