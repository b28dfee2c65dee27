import { notSupported, SqlError } from '../../core/errors.js';
import { type ColumnSchema, MAX_COLUMNS, MAX_COMMENT_BYTES, type TableSchema } from '../../core/schema.js';
import {
  type DataType,
  hasDeclaredLength,
  MAX_VALUE_BYTES,
  NCHAR_BYTES,
  spellType,
  type TypeName,
} from '../../core/types.js';
import type { ColumnRole } from '../../sql/parse/statement-tree.js';

// TDengine's limits on a table. A schema that passes here can be created there.

const MAX_TAGS = 128;
const MAX_ROW_BYTES = 65_531;
const MAX_TAGS_BYTES = 16_384;
const MAX_BYTES_BY_ROLE: Readonly<Record<ColumnRole, number>> = { column: MAX_VALUE_BYTES, tag: 16_382 };
const LENGTH_PREFIX_BYTES = 2;
const MAX_TTL_DAYS = 2n ** 31n - 1n;
const KEY_TYPES: readonly TypeName[] = ['INT', 'INT UNSIGNED', 'BIGINT', 'BIGINT UNSIGNED', 'VARCHAR'];

/** What a value takes of the limit on a row or on its tags. A BLOB is kept apart. */
export function declaredBytes(type: DataType): number {
  if (type.name === 'JSON') return MAX_TAGS_BYTES;
  if (type.name === 'BLOB') return 0;
  return hasDeclaredLength(type) ? type.length * bytesPerUnit(type) + LENGTH_PREFIX_BYTES : type.length;
}

export function checkType(role: ColumnRole, { name, type }: Omit<ColumnSchema, 'id'>, offset?: number): void {
  if (role === 'column' && type.name === 'JSON') {
    throw new SqlError('jsonColumn', `only a tag can be JSON; make \`${name}\` a VARCHAR`, offset);
  }
  if (role === 'tag' && (type.name === 'DECIMAL' || type.name === 'BLOB')) {
    throw notSupported(`a tag of type ${type.name}`, offset);
  }
  const max = Math.floor(MAX_BYTES_BY_ROLE[role] / bytesPerUnit(type));
  if (hasDeclaredLength(type) && (type.length < 1 || type.length > max)) {
    const message = `\`${name}\` is ${spellType(type)}, but the length of such a ${role} is from 1 to ${max}`;
    throw new SqlError('invalidColumnLength', message, offset);
  }
}

export function checkKeyType({ name, type }: Omit<ColumnSchema, 'id'>, offset?: number): void {
  if (KEY_TYPES.includes(type.name)) return;
  const message = `\`${name}\` is ${type.name}, but a PRIMARY KEY column is one of ${KEY_TYPES.join(', ')}`;
  throw new SqlError('invalidKeyType', message, offset);
}

/** The rules about a table's columns and tags taken together. */
export function checkTable({ columns, tags }: Pick<TableSchema, 'columns' | 'tags'>): void {
  if (columns.length < 2) throw new SqlError('wrongColumnCount', 'a table needs a column besides its timestamp');
  if (columns[0].type.name !== 'TIMESTAMP') {
    const message = `the first column must be a TIMESTAMP, and \`${columns[0].name}\` is ${columns[0].type.name}`;
    throw new SqlError('firstColumnNotTimestamp', message);
  }
  if (tags.length > MAX_TAGS) throw new SqlError('wrongTagCount', `a supertable has at most ${MAX_TAGS} tags`);
  if (columns.length + tags.length > MAX_COLUMNS) {
    throw new SqlError('tooManyColumns', `a table has at most ${MAX_COLUMNS} columns and tags`);
  }
  if (tags.length > 1 && tags.some((tag) => tag.type.name === 'JSON')) {
    throw new SqlError('jsonTagNotAlone', "a JSON tag must be its supertable's only tag");
  }
  const [rowBytes, tagsBytes] = [totalBytes(columns), totalBytes(tags)];
  if (tagsBytes > MAX_TAGS_BYTES) throw new SqlError('tagsTooLong', tooLong('tags', tagsBytes, MAX_TAGS_BYTES));
  if (rowBytes > MAX_ROW_BYTES) throw new SqlError('rowTooLong', tooLong('columns', rowBytes, MAX_ROW_BYTES));
}

export function checkedComment(comment: string): string {
  const bytes = Buffer.byteLength(comment);
  if (bytes <= MAX_COMMENT_BYTES) return comment;
  throw new SqlError('commentTooLong', `a COMMENT has at most ${MAX_COMMENT_BYTES} bytes, and this one has ${bytes}`);
}

export function checkedTtl(days: bigint): number {
  if (days >= 0n && days <= MAX_TTL_DAYS) return Number(days);
  throw new SqlError('valueOutOfRange', `TTL is from 0 to ${MAX_TTL_DAYS} days`);
}

function bytesPerUnit(type: DataType): number {
  return type.name === 'NCHAR' ? NCHAR_BYTES : 1;
}

function totalBytes(columns: readonly ColumnSchema[]): number {
  return columns.reduce((sum, column) => sum + declaredBytes(column.type), 0);
}

function tooLong(what: string, bytes: number, max: number): string {
  return `the ${what} would take ${bytes} bytes, and may take ${max}; each character of an NCHAR counts as 4`;
}
