import type { DatabaseDescription } from '../../client/client.js';
import { qualifiedName } from '../../client/names.js';
import { FRACTION_DIGITS, type Precision } from '../../core/time/precision.js';
import { spellType } from '../../core/types.js';
import { quoteName, quoteString } from '../../sql/names.js';
import type { Binding, Mapping } from './mapping.js';
import type { Source } from './source.js';
import type { Destination } from './writes.js';

// The database and the table that an import creates where they are missing.

/** Files are mostly history, which the usual KEEP of ten years would refuse or soon expire. */
const KEEP_DAYS = 36_500;

export function newDatabaseFor({ schema }: Source, { columns, tags }: Mapping): DatabaseDescription {
  const times = [...columns, ...tags].filter(({ type }) => type.name === 'TIMESTAMP');
  const finer = (a: Precision, b: Precision): Precision => (FRACTION_DIGITS[a] > FRACTION_DIGITS[b] ? a : b);
  const precision = times.map(({ from }) => from.precision()).reduce(finer, schema?.precision ?? 'ms');
  return { precision, keepMinutes: KEEP_DAYS * 24 * 60 };
}

export function databaseCreation({ database, precision }: Destination): string {
  return `CREATE DATABASE IF NOT EXISTS ${quoteName(database)} PRECISION ${quoteString(precision)} KEEP ${KEEP_DAYS}`;
}

export function tableCreation({ database, table, mapping: { columns, tags, keyLength } }: Destination): string {
  const definitionOf = ({ name, type }: Binding): string => `${quoteName(name)} ${spellType(type)}`;
  const definitions = columns.map(
    (column, index) => definitionOf(column) + (index > 0 && index < keyLength ? ' PRIMARY KEY' : ''),
  );
  const head = `${qualifiedName(database, table)} (${definitions.join(', ')})`;
  return tags.length === 0
    ? `CREATE TABLE ${head}`
    : `CREATE STABLE ${head} TAGS (${tags.map(definitionOf).join(', ')})`;
}
