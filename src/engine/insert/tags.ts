import type { Value } from '../../core/batch.js';
import { type ErrorName, SqlError } from '../../core/errors.js';
import type { ColumnSchema, TableSchema } from '../../core/schema.js';
import { didYouMean } from '../../core/suggest.js';
import type { Using } from '../../sql/insert/clauses.js';
import type { Literal } from '../../sql/insert/literal.js';
import { refusedAt } from '../../sql/insert/refusal.js';
import type { Clock } from '../../sql/insert/timestamps.js';
import { valueOfLiteral } from '../../sql/insert/values.js';

/** By tag id. A tag that is left out is NULL. */
export type TagValues = ReadonlyMap<number, Value>;

/** INSERT and CREATE TABLE refuse the same mistakes with different codes. */
export interface TagErrors {
  readonly unknown: ErrorName;
  readonly repeated: ErrorName;
  readonly tooFew: ErrorName;
}

export function tagValueOf(literal: Literal, tag: ColumnSchema, clock: Clock): Value {
  try {
    return valueOfLiteral(literal, tag.type, clock);
  } catch (error) {
    throw refusedAt(`tag \`${tag.name}\``, error, literal);
  }
}

export function tagValuesOf(using: Using, table: TableSchema, clock: Clock, errors: TagErrors): TagValues {
  const { tagValues } = using;
  const tags = namedTags(using, table, errors);
  if (tagValues.length !== tags.length) {
    const names = tags.map((tag) => `\`${tag.name}\``).join(', ');
    const message = `TAGS needs ${tags.length} values, for ${names}, and has ${tagValues.length}`;
    throw new SqlError(
      tagValues.length < tags.length ? errors.tooFew : 'tagCountMismatch',
      message,
      tagValues[0].start,
    );
  }
  const values = new Map<number, Value>();
  tags.forEach((tag, index) => {
    values.set(tag.id, tagValueOf(tagValues[index], tag, clock));
  });
  return values;
}

function namedTags({ tagNames }: Using, table: TableSchema, errors: TagErrors): readonly ColumnSchema[] {
  if (tagNames === undefined) return table.tags;
  const tags: ColumnSchema[] = [];
  for (const { name, span } of tagNames) {
    const tag = table.tags.find((candidate) => candidate.name === name);
    if (tag === undefined) throw new SqlError(errors.unknown, lacks(table, 'tag', name, table.tags), span.start);
    if (tags.includes(tag)) throw new SqlError(errors.repeated, `tag \`${name}\` is named twice`, span.start);
    tags.push(tag);
  }
  return tags;
}

/** The message for a name that is not among a table's columns or tags. */
export function lacks(table: TableSchema, role: string, name: string, among: readonly ColumnSchema[]): string {
  const names = among.map((column) => column.name);
  return `\`${table.name}\` has no ${role} \`${name}\`${didYouMean(name, names)}`;
}
