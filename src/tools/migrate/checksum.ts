import { type FixedArray, isNull, type Vector } from '../../core/batch.js';
import type { RowsOfTables } from './slice.js';

const NULL_MARK = 0x4e55_4c4c;
const VALUE_MARK = 0x5641_4c55;

/**
 * A count and a 64-bit checksum for each of some tables. A checksum is the sum of its rows' hashes, so the order of the
 * rows does not matter. It guards against accidents, not against forgery.
 */
export class Checksums {
  readonly rowCounts: Float64Array;
  readonly #seeds: RowHashes;
  /** The two halves of each table's checksum, which wrap around separately. */
  readonly #sums: Uint32Array;

  constructor(tables: readonly string[]) {
    this.rowCounts = new Float64Array(tables.length);
    this.#sums = new Uint32Array(2 * tables.length);
    this.#seeds = new RowHashes(tables.length);
    tables.forEach((name, table) => {
      for (const byte of Buffer.from(name)) this.#seeds.mix(table, byte);
    });
  }

  get rowCount(): number {
    return this.rowCounts.reduce((total, count) => total + count, 0);
  }

  /** Adds those rows that are no newer than their table's entry in `newest`. */
  add({ rowCount, columns, tableOfRow }: RowsOfTables, newest: BigInt64Array): void {
    const hashes = new RowHashes(rowCount);
    tableOfRow.forEach((table, row) => {
      hashes.mix(row, this.#seeds.halves[2 * table]);
      hashes.mix(row, this.#seeds.halves[2 * table + 1]);
    });
    for (const vector of columns) hashes.mixColumn(vector, rowCount);

    const times = (columns[0] as { values: FixedArray }).values;
    tableOfRow.forEach((table, row) => {
      if (times[row] > newest[table]) return;
      this.rowCounts[table]++;
      this.#sums[2 * table] += hashes.halves[2 * row];
      this.#sums[2 * table + 1] += hashes.halves[2 * row + 1];
    });
  }

  of(table: number): Checksum {
    return [this.#sums[2 * table], this.#sums[2 * table + 1]];
  }

  agreesWith(other: Checksums, table: number): boolean {
    return this.rowCounts[table] === other.rowCounts[table] && String(this.of(table)) === String(other.of(table));
  }
}

export type Checksum = readonly [number, number];

export const sumOf = (a: Checksum, b: Checksum): Checksum => [(a[0] + b[0]) >>> 0, (a[1] + b[1]) >>> 0];
export const spellChecksum = (sum: Checksum): string => sum.map((half) => half.toString(16).padStart(8, '0')).join('');

/** The hashes of a batch's rows, built a column at a time: a digest for each row would cost more than copying it. */
class RowHashes {
  readonly halves: Int32Array;

  constructor(rowCount: number) {
    this.halves = new Int32Array(2 * rowCount);
  }

  mixColumn(vector: Vector, rowCount: number): void {
    const words = vector.kind === 'fixed' ? wordsOf(vector.values) : undefined;
    const width = (words?.length ?? 0) / rowCount;
    for (let row = 0; row < rowCount; row++) {
      const hasValue = !isNull(vector.validity, row);
      this.mix(row, hasValue ? VALUE_MARK : NULL_MARK);
      if (hasValue && words !== undefined) {
        for (let at = row * width; at < (row + 1) * width; at++) this.mix(row, words[at]);
      } else if (hasValue && vector.kind === 'bytes') {
        const { bytes, offsets } = vector;
        this.mix(row, offsets[row + 1] - offsets[row]);
        for (let at = offsets[row]; at < offsets[row + 1]; at++) this.mix(row, bytes[at]);
      }
    }
  }

  /** Each step is reversible, so two rows that differ in one word never have one hash. */
  mix(row: number, word: number): void {
    const low = scrambled(this.halves[2 * row] ^ word);
    const high = scrambled(this.halves[2 * row + 1] + low);
    this.halves[2 * row] = low + high;
    this.halves[2 * row + 1] = high;
  }
}

/** The finalizer of MurmurHash3. */
function scrambled(word: number): number {
  const first = Math.imul(word ^ (word >>> 16), 0x85eb_ca6b);
  const second = Math.imul(first ^ (first >>> 13), 0xc2b2_ae35);
  return second ^ (second >>> 16);
}

/** One or two 32-bit words for each value. Adding 0 makes −0 a plain zero, as which TDengine prints it. */
function wordsOf(values: FixedArray): ArrayLike<number> {
  if (values instanceof BigInt64Array || values instanceof BigUint64Array) {
    return new Int32Array(values.buffer, values.byteOffset, 2 * values.length);
  }
  const isFloating = values instanceof Float32Array || values instanceof Float64Array;
  return isFloating ? new Int32Array(new Float64Array(values).map((value) => value + 0).buffer) : values;
}
