import {
  allValid,
  type Batch,
  type BytesVector,
  type FixedArrayConstructor,
  type FixedVector,
  isNull,
  rowCountOf,
  setNull,
  type Validity,
  type Vector,
  vectorOf,
  wordsOf,
} from '../../../core/batch.js';
import type { Column } from '../../../sql/plan/expr.js';
import { concatenated } from '../../storage/cache/packed.js';

/** Rows in memory, column by column. */
export interface Frame {
  readonly rowCount: number;
  readonly vectors: ReadonlyMap<Column, Vector>;
}

/** In a list of rows, the place of a row of NULLs. */
export const NO_ROW = -1;

export function vectorIn(frame: Frame, column: Column): Vector {
  return frame.vectors.get(column) as Vector;
}

export function frameOf(batches: readonly Batch[], columns: readonly Column[]): Frame {
  const vectorAt = (column: Column, at: number): Vector => {
    if (batches.length <= 1) return batches[0]?.columns[at] ?? vectorOf(column.type, []);
    const parts = batches.map((batch) => ({ vector: batch.columns[at], rowCount: batch.rowCount }));
    return concatenated(column.type, parts);
  };
  return {
    rowCount: rowCountOf(batches),
    vectors: new Map(columns.map((column, at) => [column, vectorAt(column, at)])),
  };
}

export function withVectors({ rowCount, vectors }: Frame, more: Iterable<readonly [Column, Vector]>): Frame {
  return { rowCount, vectors: new Map([...vectors, ...more]) };
}

export function withRows(frame: Frame, rows: Int32Array, columns: Iterable<Column>): Frame {
  const vectors = [...columns].map((column) => [column, gathered(vectorIn(frame, column), rows)] as const);
  return { rowCount: rows.length, vectors: new Map(vectors) };
}

/** The vector's values in these rows. */
export function gathered(vector: Vector, rows: Int32Array): Vector {
  let validity: Validity;
  for (let i = 0; i < rows.length; i++) {
    if (rows[i] !== NO_ROW && !isNull(vector.validity, rows[i])) continue;
    validity ??= allValid(rows.length);
    setNull(validity, i);
  }
  return vector.kind === 'fixed' ? gatheredValues(vector, rows, validity) : gatheredBytes(vector, rows, validity);
}

function gatheredValues({ values: source }: FixedVector, rows: Int32Array, validity: Validity): FixedVector {
  const values = new (source.constructor as FixedArrayConstructor)(rows.length);
  if (source.BYTES_PER_ELEMENT < 8) {
    for (let i = 0; i < rows.length; i++) if (rows[i] !== NO_ROW) values[i] = source[rows[i]];
    return { kind: 'fixed', values, validity };
  }
  // As two words, a 64-bit integer is copied without becoming a bigint.
  const [from, to] = [wordsOf(source), wordsOf(values)];
  for (let i = 0; i < rows.length; i++) {
    if (rows[i] === NO_ROW) continue;
    to[2 * i] = from[2 * rows[i]];
    to[2 * i + 1] = from[2 * rows[i] + 1];
  }
  return { kind: 'fixed', values, validity };
}

function gatheredBytes(source: BytesVector, rows: Int32Array, validity: Validity): BytesVector {
  const offsets = new Uint32Array(rows.length + 1);
  for (let i = 0; i < rows.length; i++) {
    offsets[i + 1] = offsets[i] + (rows[i] === NO_ROW ? 0 : source.offsets[rows[i] + 1] - source.offsets[rows[i]]);
  }
  const bytes = Buffer.allocUnsafe(offsets[rows.length]);
  for (let i = 0; i < rows.length; i++) {
    const shift = source.offsets[rows[i]] - offsets[i];
    for (let at = offsets[i]; at < offsets[i + 1]; at++) bytes[at] = source.bytes[at + shift];
  }
  return { kind: 'bytes', offsets, bytes, validity };
}
