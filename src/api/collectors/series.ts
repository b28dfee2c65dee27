import { createHash } from 'node:crypto';
import { type FixedVector, type Value, vectorOf } from '../../core/batch.js';
import { SqlError } from '../../core/errors.js';
import { type DataType, nchar } from '../../core/types.js';
import { checkName, MAX_NAME_BYTES } from '../../sql/names.js';
import { lowerAscii } from '../../sql/syntax/tokens.js';
import type { NamingSettings } from './naming.js';

/** A tag or a field of one point. Text is held as its UTF-8, and the type's length means nothing yet. */
export interface Cell {
  readonly name: string;
  readonly type: DataType;
  readonly value: Value;
}

/** A measurement with one set of tags, which is one subtable. */
export interface Series {
  readonly supertable: string;
  readonly name: string;
  readonly tags: readonly Cell[];
  /** Equal for series whose tags have the same names and types. */
  readonly shape: string;
  /** The same, of the tags that are not NCHAR. Series that agree in it cannot give one tag two types. */
  readonly typedTags: string;
}

export const TEXT_TAG = nchar(0);

export function badPoint(reason: string): SqlError {
  return new SqlError('lineSyntax', reason);
}

/** A hashed name counts the measurement as it was `written`, with any backslashes. */
export function seriesOf(
  measurement: string,
  given: readonly Cell[],
  naming: NamingSettings,
  written = measurement,
): Series {
  const supertable = tableNameOf(measurement);
  checkCellNames('tag', given);
  const joined = joinedValuesOf(given, naming.smlAutoChildTableNameDelimiter);
  const namingTag = joined === undefined ? given.find(({ name }) => name === naming.smlChildTableName) : undefined;
  const chosen = namingTag === undefined ? joined : String(namingTag.value);
  const tags = given.filter((tag) => tag !== namingTag);
  return {
    supertable,
    name: chosen === undefined ? hashedName(written, tags) : tableNameOf(chosen),
    tags,
    shape: shapeOf(tags),
    typedTags: shapeOf(tags.filter(({ type }) => type.name !== TEXT_TAG.name)),
  };
}

export function signatureOf({ name, type }: Cell): string {
  return `${name}\0${type.name}`;
}

function shapeOf(tags: readonly Cell[]): string {
  return tags.map(signatureOf).join('\0');
}

/** Undefined where the values make no name, and the next rule applies. */
function joinedValuesOf(tags: readonly Cell[], delimiter: string | undefined): string | undefined {
  if (delimiter === undefined) return undefined;
  const name = tags.map(({ value }) => String(value)).join(delimiter);
  return name !== '' && Buffer.byteLength(name) <= MAX_NAME_BYTES.table ? name : undefined;
}

export function checkCellNames(kind: 'tag' | 'column', cells: readonly Cell[]): void {
  const names = new Set<string>();
  for (const { name } of cells) {
    checkName(kind, name);
    if (names.has(name)) throw badPoint(`\`${name}\` is given twice`);
    names.add(name);
  }
}

function tableNameOf(text: string): string {
  const name = text.replaceAll('.', '_');
  checkName('table', name);
  return name;
}

function hashedName(measurement: string, tags: readonly Cell[]): string {
  const sorted = tags.map((tag) => ({ tag, key: Buffer.from(lowerAscii(tag.name)) }));
  sorted.sort((a, b) => a.key.compare(b.key));
  const hash = createHash('md5').update(measurement.replaceAll('.', '_'));
  for (const { tag } of sorted) hash.update(`,${tag.name}=`).update(bytesOf(tag));
  return `t_${hash.digest('hex')}`;
}

/** A number counts by its bytes in memory. */
function bytesOf({ type, value }: Cell): Uint8Array {
  if (value instanceof Uint8Array) return value;
  const { values } = vectorOf(type, [value]) as FixedVector;
  return new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
}
