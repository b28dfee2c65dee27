import { createCipheriv, createDecipheriv } from 'node:crypto';
import { SqlError } from '../../../core/errors.js';
import {
  BIGINT,
  BOOL,
  type DataType,
  DOUBLE,
  isFloating,
  isInteger,
  type TypeName,
  varbinary,
  varchar,
} from '../../../core/types.js';
import type { Parameter } from '../../../sql/plan/signature.js';
import { literal, physicalType, type Sql, sql, text } from '../../duckdb/sql.js';
import type { Operand } from '../definition.js';
import { optional, parameter, TEXT, typeClass } from '../parameters.js';
import { ANY_BYTES, ANY_TEXT, rowFunction } from '../row-function.js';
import { type ScalarRow, strict } from '../scalar-row.js';
import { maxBytesOf } from '../text/lengths.js';
import { permuteNumber } from './number-cipher.js';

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

const PERMUTE_INTEGER = rowFunction(sql`permute_integer`, [BIGINT, ANY_TEXT, ANY_TEXT, BOOL], BIGINT, permute);
const PERMUTE_FLOAT = rowFunction(sql`permute_float`, [DOUBLE, ANY_TEXT, ANY_TEXT, BOOL], DOUBLE, permute);

export const CIPHER_HOST_FUNCTIONS = [ENCRYPT, DECRYPT, PERMUTE_INTEGER, PERMUTE_FLOAT];

function permute(value: number | bigint, type: string, key: string, isUndoing: boolean): number | bigint {
  return permuteNumber(type === 'BIGINT' ? value : Number(value), type as TypeName, keyBytes(key), isUndoing);
}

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

/** As in BigObject, a number becomes another of its own type. */
function alsoOfNumbers(row: ScalarRow, isUndoing: boolean): ScalarRow {
  const [{ name, accepts }, ...secrets] = row.takes;
  const isNumber = (type: DataType): boolean =>
    isFloating(type) || (isInteger(type) && type.name !== 'BIGINT UNSIGNED');
  const description = `${accepts.description} or a signed number`;
  const orNumber = typeClass(description, (type) => accepts.includes(type) || isNumber(type));
  return strict({
    ...row,
    summary: `${row.summary} A number gives another of its type.`,
    takes: [parameter(name, orNumber), ...secrets],
    returns(args, environment) {
      if (!isNumber(args[0].type)) return row.returns(args, environment);
      if (args.length > 2) throw new SqlError('argumentCount', 'a number takes no initialization vector');
      return args[0].type;
    },
    sql(args, call) {
      const [{ sql: value, type }, key] = args;
      if (!isNumber(type)) return row.sql?.(args, call) as Sql;
      const host = isFloating(type) ? PERMUTE_FLOAT : PERMUTE_INTEGER;
      const permuted = host.call(value, text(type.name), key.sql, literal(isUndoing, BOOL));
      return sql`${permuted}::${physicalType(type)}`;
    },
  });
}

export const CIPHER_FUNCTIONS = {
  aes_encrypt: alsoOfNumbers(
    encrypting('aes-128', 'A VARBINARY made with AES-128: CBC with a 16-byte `vector`, else ECB.', [KEY, VECTOR]),
    false,
  ),
  aes_decrypt: alsoOfNumbers(
    decrypting('aes-128', 'Undoes AES_ENCRYPT. A wrong key mostly gives NULL.', [KEY, VECTOR]),
    true,
  ),
  sm4_encrypt: encrypting('sm4', 'A VARBINARY made with SM4 in ECB mode.', [KEY]),
  sm4_decrypt: decrypting('sm4', 'Undoes SM4_ENCRYPT. A wrong key mostly gives NULL.', [KEY]),
};
