import { createCipheriv, createDecipheriv } from 'node:crypto';
import type { Credentials } from '../../core/backend.js';

// TDengine's token is the user and the password, zero-padded and put through DES with a published key.
// It is an encoding, not a protection. Node has no single DES, but triple DES with one key thrice is the same.
const CIPHER = 'des-ede3';
const KEY = Buffer.from('40b67a305673fd44'.repeat(3), 'hex');
const BLOCK_BYTES = 8;
const FIELD_BYTES = 24;

/** A password longer than TDengine's field takes as many more blocks as it needs. */
export function encodeToken({ user, password }: Credentials): string {
  const passwordBytes = Math.ceil(Buffer.byteLength(password) / BLOCK_BYTES) * BLOCK_BYTES;
  const plain = Buffer.alloc(FIELD_BYTES + Math.max(FIELD_BYTES, passwordBytes));
  plain.write(user, 0, FIELD_BYTES);
  plain.write(password, FIELD_BYTES);
  return createCipheriv(CIPHER, KEY, null).setAutoPadding(false).update(plain).toString('base64');
}

export function decodeToken(token: string): Credentials | undefined {
  const bytes = Buffer.from(token, 'base64');
  if (bytes.length < 2 * FIELD_BYTES || bytes.length % BLOCK_BYTES !== 0) return undefined;
  const plain = createDecipheriv(CIPHER, KEY, null).setAutoPadding(false).update(bytes);
  return { user: unpadded(plain.subarray(0, FIELD_BYTES)), password: unpadded(plain.subarray(FIELD_BYTES)) };
}

function unpadded(field: Buffer): string {
  const end = field.findLastIndex((byte) => byte !== 0) + 1;
  return field.toString('utf8', 0, end);
}
