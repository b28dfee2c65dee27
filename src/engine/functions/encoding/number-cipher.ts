import { createCipheriv } from 'node:crypto';
import { FIXED_ARRAYS, type FixedArrayConstructor } from '../../../core/batch.js';
import type { TypeName } from '../../../core/types.js';

const BLOCK_BYTES = 16;
/** As many as NIST's FF1 has. */
const ROUNDS = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9];

/**
 * Encrypts a number as another of its type, or undoes that: a Feistel network over its bits, with AES as the round
 * function. What it gives is stored by users, so it must never change.
 */
export function permuteNumber<Numeric extends number | bigint>(
  value: Numeric,
  type: TypeName,
  key: Buffer,
  isUndoing: boolean,
): Numeric {
  const ArrayOfType = FIXED_ARRAYS[type] as FixedArrayConstructor;
  const cell = new ArrayOfType(1);
  const bytes = new Uint8Array(cell.buffer);
  const aes = createCipheriv('aes-128-ecb', key, null);
  cell[0] = value;
  // SQL has no infinity or NaN, and JSON no -0, so a float goes round again until it is another.
  const isValue = (number: number | bigint): boolean => Number.isFinite(Number(number)) && !Object.is(number, -0);
  if (!isValue(cell[0])) cell[0] = 0;
  do {
    for (const round of isUndoing ? ROUNDS.toReversed() : ROUNDS) {
      // The two halves are the low and the high four bits of every byte.
      const changed = round % 2 === 0 ? 0x0f : 0xf0;
      const block = Buffer.alloc(BLOCK_BYTES);
      block.set([round, bytes.length, ...bytes.map((byte) => byte & ~changed)]);
      const noise = aes.update(block);
      bytes.set(bytes.map((byte, index) => byte ^ (noise[index] & changed)));
    }
  } while (!isValue(cell[0]));
  return cell[0] as Numeric;
}
