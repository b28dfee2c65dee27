import { createCipheriv, createDecipheriv } from 'node:crypto';
import { SqlError } from '../../../core/errors.js';
import { varbinary, varchar } from '../../../core/types.js';
import type { Parameter } from '../../../sql/plan/signature.js';
import { type Sql, sql, text } from '../../duckdb/sql.js';
import type { Operand } from '../definition.js';
import { optional, parameter, TEXT, typeClass } from '../parameters.js';
import { ANY_BYTES, ANY_TEXT, rowFunction } from '../row-function.js';
import { type ScalarRow, strict } from '../scalar-row.js';
import { maxBytesOf } from '../text/lengths.js';

type Cipher = 'aes-128' | 'sm4';

const BLOCK_BYTES = 16;
const KEY = parameter('key', TEXT);
const VECTOR = optional(parameter('vector', TEXT));
const CIPHERTEXT = typeClass('bytes', (type) => type.name === 'VARBINARY' || type.name === 'BLOB');

const ENCRYPT = rowFunction(
  sql`encrypt`,
  [ANY_TEXT, ANY_TEXT, ANY_TEXT, ANY_TEXT],
  ANY_BYTES,
  (algorithm: string, plain: string, key: string, vector: string) => {
    const cipher = createCipheriv(algorithm, keyBytes(key), vectorBytes(algorithm, vector));
    return Buffer.concat([cipher.update(plain), cipher.final()]);
  },
);

const DECRYPT = rowFunction(
  sql`decrypt`,
  [ANY_TEXT, ANY_BYTES, ANY_TEXT, ANY_TEXT],
  ANY_TEXT,
  (algorithm: string, encrypted: Uint8Array, key: string, vector: string) => {
    const cipher = createDecipheriv(algorithm, keyBytes(key), vectorBytes(algorithm, vector));
    try {
      return Buffer.concat([cipher.update(encrypted), cipher.final()]).toString();
    } catch {
      // The padding is wrong: these bytes were not made with this key.
      return null;
    }
  },
);

export const CIPHER_HOST_FUNCTIONS = [ENCRYPT, DECRYPT];

/** A key of any length is folded into one block, as in MySQL. */
function keyBytes(key: string): Buffer {
  const block = Buffer.alloc(BLOCK_BYTES);
  Buffer.from(key).forEach((byte, i) => {
    block[i % BLOCK_BYTES] ^= byte;
  });
  return block;
}

function vectorBytes(algorithm: string, vector: string): Buffer | null {
  if (algorithm.endsWith('ecb')) return null;
  if (Buffer.byteLength(vector) === BLOCK_BYTES) return Buffer.from(vector);
  throw new SqlError('argumentValue', `an initialization vector must have ${BLOCK_BYTES} bytes`);
}

function cipherArguments(cipher: Cipher, [value, key, vector]: readonly Operand[]): Sql[] {
  return [text(`${cipher}-${vector ? 'cbc' : 'ecb'}`), value.sql, key.sql, vector?.sql ?? text('')];
}

function encrypting(cipher: Cipher, summary: string, secrets: readonly Parameter[]): ScalarRow {
  return strict({
    summary,
    isExtension: true,
    takes: [parameter('text', TEXT), ...secrets],
    returns: ([{ type }]) => varbinary((Math.floor(maxBytesOf(type) / BLOCK_BYTES) + 1) * BLOCK_BYTES),
    sql: (args) => ENCRYPT.call(...cipherArguments(cipher, args)),
  });
}

function decrypting(cipher: Cipher, summary: string, secrets: readonly Parameter[]): ScalarRow {
  return strict({
    summary,
    isExtension: true,
    takes: [parameter('bytes', CIPHERTEXT), ...secrets],
    returns: ([{ type }]) => varchar(type.length),
    sql: (args) => DECRYPT.call(...cipherArguments(cipher, args)),
  });
}

export const CIPHER_FUNCTIONS = {
  aes_encrypt: encrypting('aes-128', 'A VARBINARY made with AES-128: CBC with a 16-byte `vector`, else ECB.', [
    KEY,
    VECTOR,
  ]),
  aes_decrypt: decrypting('aes-128', 'Undoes AES_ENCRYPT. A wrong key mostly gives NULL.', [KEY, VECTOR]),
  sm4_encrypt: encrypting('sm4', 'A VARBINARY made with SM4 in ECB mode.', [KEY]),
  sm4_decrypt: decrypting('sm4', 'Undoes SM4_ENCRYPT. A wrong key mostly gives NULL.', [KEY]),
};
