import type { ResultColumn } from '../../core/backend.js';
import { SqlError } from '../../core/errors.js';
import { MAX_COMMENT_BYTES } from '../../core/schema.js';
import { didYouMean } from '../../core/suggest.js';
import { spellType } from '../../core/types.js';
import { quoteName, quoteString } from '../names.js';
import { RESERVED_WORDS } from './terms.js';
import { type AttributeType, plainTypeOf, spellAttributeType } from './types.js';

// A BigObject table is a normal table. This module defines how, and so is part of the stored format.

/** The timestamp that TDengine's tables must have. It numbers the rows in the order in which they came. */
export const ROW_COLUMN = '_row';
/** The first row's, in the year 2200: no KEEP takes a row from the future, and nanoseconds reach that far. */
export const FIRST_ROW_MS = 7_258_118_400_000n;
const FORMAT = 1;

export interface Attribute {
  readonly name: string;
  readonly type: AttributeType;
}

export interface Table {
  readonly name: string;
  readonly attributes: readonly Attribute[];
  readonly key: readonly string[];
}

export interface StoredTable extends Table {
  /** As TDengine's SQL names it. */
  readonly sql: string;
  /** False for a table that TDengine's SQL created, which can only be read here. */
  readonly isOwn: boolean;
}

/** What the columns do not say, kept in the table's COMMENT so that it goes wherever the table is copied. */
interface Notes {
  readonly bigobject: typeof FORMAT;
  readonly key: readonly string[];
  /** The attributes of each type that is not the plain one of its column. */
  readonly types: Readonly<Record<string, readonly string[]>>;
}

export function creationSql(database: string, { name, attributes, key }: Table, ifNotExists: boolean): string {
  const types: Record<string, string[]> = {};
  for (const { name: attribute, type } of attributes) {
    if (type.name !== plainTypeOf(type.stored).name) types[type.name] = [...(types[type.name] ?? []), attribute];
  }
  const notes = JSON.stringify({ bigobject: FORMAT, key, types } satisfies Notes);
  if (Buffer.byteLength(notes) > MAX_COMMENT_BYTES) {
    const names = 'the names of its key, and of its attributes of the types CHAR, VARSTRING, DATE32 and DATETIME';
    throw new SqlError('commentTooLong', `a table has about ${MAX_COMMENT_BYTES} bytes for ${names}`);
  }
  const columns = attributes.map((attribute) => `${quoteName(attribute.name)} ${spellType(attribute.type.stored)}`);
  const table = `${ifNotExists ? 'IF NOT EXISTS ' : ''}${quoteName(database)}.${quoteName(name)}`;
  const definitions = [`${quoteName(ROW_COLUMN)} TIMESTAMP`, ...columns].join(', ');
  return `CREATE TABLE ${table} (${definitions}) COMMENT ${quoteString(notes)}`;
}

export function storedTableOf(
  database: string,
  name: string,
  columns: readonly ResultColumn[],
  comment: string,
): StoredTable {
  const notes = notesIn(comment);
  const attributes = columns.slice(notes ? 1 : 0).map(({ name: attribute, type: stored }): Attribute => {
    const noted = Object.entries(notes?.types ?? {}).find(([, names]) => names.includes(attribute));
    return { name: attribute, type: noted ? { name: noted[0], stored } : plainTypeOf(stored) };
  });
  return {
    name,
    attributes,
    key: notes?.key ?? [],
    sql: `${quoteName(database)}.${quoteName(name)}`,
    isOwn: notes !== undefined,
  };
}

/** TDengine's SQL can set any comment, so none is taken on trust. */
function notesIn(comment: string): Notes | undefined {
  try {
    const notes: Notes = JSON.parse(comment);
    const hasLists = [notes.key, ...Object.values(notes.types)].every(Array.isArray);
    return notes.bigobject === FORMAT && hasLists ? notes : undefined;
  } catch {
    return undefined;
  }
}

export function attributeNamed(table: Table, name: string, offset?: number): Attribute {
  const attribute = table.attributes.find((candidate) => candidate.name === name);
  if (attribute !== undefined) return attribute;
  const names = table.attributes.map((candidate) => candidate.name);
  const message = `table ${table.name} has no attribute \`${name}\`${didYouMean(name, names)}`;
  throw new SqlError('unknownColumn', message, offset);
}

/** The statement of BigObject's that would create the table. */
export function spellTable({ name, attributes, key }: Table): string {
  const spell = (word: string): string =>
    /^[a-z][a-z\d]*$/i.test(word) && !RESERVED_WORDS.has(word.toUpperCase()) ? word : quoteName(word);
  const parts = attributes.map((attribute) => `${spell(attribute.name)} ${spellAttributeType(attribute.type)}`);
  if (key.length > 0) parts.push(`KEY(${key.map(spell).join(', ')})`);
  return `CREATE TABLE ${spell(name)} (${parts.join(', ')})`;
}
