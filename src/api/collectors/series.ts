import { createHash } from 'node:crypto';
import { type FixedVector, type Value, vectorOf } from '../../core/batch.js';
import { SqlError } from '../../core/errors.js';
import { type DataType, nchar } from '../../core/types.js';
import { checkName } from '../../sql/names.js';
import { lowerAscii } from '../../sql/syntax/tokens.js';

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
}

export const TEXT_TAG = nchar(0);

export function badPoint(reason: string): SqlError {
  return new SqlError('lineSyntax', reason);
}

/**
 * Names the subtable as TDengine does: after the tag `nameKey` where there is one, or else by a hash, for which the
 * measurement counts as it was `written`, with any backslashes.
 */
export function seriesOf(measurement: string, given: readonly Cell[], nameKey?: string, written = measurement): Series {
  const supertable = tableNameOf(measurement);
  checkCellNames('tag', given);
  const naming = given.find((tag) => tag.name === nameKey);
  const tags = given.filter((tag) => tag !== naming);
  const name = naming === undefined ? hashedName(written, tags) : tableNameOf(String(naming.value));
  return { supertable, name, tags, shape: tags.map((tag) => `${tag.name}\0${tag.type.name}`).join('\0') };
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
