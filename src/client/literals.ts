import type { NamedBatch } from '../core/backend.js';
import { type BytesVector, type FixedVector, isNull, type Vector } from '../core/batch.js';
import { SqlError } from '../core/errors.js';
import { shortestFloat } from '../core/float.js';
import type { Shape } from '../core/geometry/shape.js';
import { decodeWkb } from '../core/geometry/wkb.js';
import { formatTimestamp } from '../core/time/format.js';
import type { Precision } from '../core/time/precision.js';
import { Zone } from '../core/time/zone.js';
import { type DataType, isBinary, isFloating } from '../core/types.js';
import { MAX_FLOAT } from '../sql/insert/numbers.js';
import { quoteString } from '../sql/names.js';
import { exactWkt, numberText } from './exact-text.js';

/**
 * A string with one character for each byte of a statement. Its length is its size, and a VARCHAR that is not UTF-8
 * passes through it unchanged.
 */
export type ByteText = string;

export type LiteralWriter = (row: number) => ByteText;

export const byteTextOf = (text: string): ByteText => Buffer.from(text).toString('latin1');
export const bytesOf = (text: ByteText): Buffer => Buffer.from(text, 'latin1');

/** For each column, what writes a cell as the literal that INSERT reads back as the same value. */
export function literalWritersOf({ fields, columns, precision }: NamedBatch): LiteralWriter[] {
  return columns.map((vector: Vector, index) => {
    const { type } = fields[index];
    const write = vector.kind === 'fixed' ? fixedWriter(vector, type, precision) : bytesWriter(vector, type);
    const { validity } = vector;
    return validity === undefined ? write : (row) => (isNull(validity, row) ? 'NULL' : write(row));
  });
}

/** `(1,'a')` */
export function tupleOf(writers: readonly LiteralWriter[], row: number): ByteText {
  let text = `(${writers[0](row)}`;
  for (let index = 1; index < writers.length; index++) text += `,${writers[index](row)}`;
  return `${text})`;
}

function fixedWriter({ values }: FixedVector, type: DataType, precision: Precision | undefined): LiteralWriter {
  if (type.name === 'BOOL') return (row) => (values[row] === 0 ? 'false' : 'true');
  if (isFloating(type)) return (row) => floatingLiteral(values[row] as number, type);
  if (type.name !== 'TIMESTAMP' || precision === undefined) return (row) => String(values[row]);
  // A date means the same in every database, where a count depends on its precision.
  return (row) => `'${formatTimestamp(values[row] as bigint, precision, Zone.UTC, 'rfc3339')}'`;
}

function floatingLiteral(value: number, type: DataType): ByteText {
  if (!Number.isFinite(value)) throw new SqlError('invalidInsert', `a ${type.name} cannot be ${value}`);
  // The short form of the largest FLOAT is a little larger than it, and would be refused.
  return numberText(type.name === 'FLOAT' && Math.abs(value) < MAX_FLOAT ? shortestFloat(value) : value);
}

function bytesWriter({ bytes, offsets }: BytesVector, type: DataType): LiteralWriter {
  if (type.name === 'GEOMETRY') {
    return (row) => `'${exactWkt(shapeIn(bytes.subarray(offsets[row], offsets[row + 1])))}'`;
  }
  if (isBinary(type)) return (row) => `'\\x${bytes.toString('hex', offsets[row], offsets[row + 1])}'`;
  return (row) => quoteString(bytes.toString('latin1', offsets[row], offsets[row + 1]));
}

function shapeIn(wkb: Buffer): Shape {
  try {
    return decodeWkb(wkb);
  } catch (error) {
    throw new SqlError('invalidInsert', `a GEOMETRY is not well-known binary: ${(error as Error).message}`);
  }
}
