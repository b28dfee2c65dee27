import { createHmac, randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import { SqlError } from '../../core/errors.js';

/** About 40 ms and 16 MB a guess. Each hash records its own cost, so this can be raised. */
const SCRYPT_COST = 2 ** 14;
const SALT_BYTES = 16;
const KEY_BYTES = 32;
const MAX_REMEMBERED_LOGINS = 10_000;

/** Matches no password, and takes as long to find that out as any other hash. */
export const HASH_OF_NOTHING = spellHash(randomBytes(SALT_BYTES), randomBytes(KEY_BYTES));

export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(SALT_BYTES);
  return spellHash(salt, await deriveKey(password, salt, SCRYPT_COST));
}

/** Pays for scrypt once for each right password, however many requests bring it, and each time for a wrong one. */
export class PasswordChecker {
  readonly #secret = randomBytes(KEY_BYTES);
  readonly #checks = new LRUCache<string, Promise<boolean>>({ max: MAX_REMEMBERED_LOGINS });

  async matches(password: string, hash: string): Promise<boolean> {
    const key = createHmac('sha256', this.#secret).update(`${hash} ${password}`).digest('base64');
    const check = this.#checks.get(key) ?? verify(password, hash);
    this.#checks.set(key, check);
    let isRight = false;
    try {
      isRight = await check;
      return isRight;
    } finally {
      if (!isRight) this.#checks.delete(key);
    }
  }
}

async function verify(password: string, hash: string): Promise<boolean> {
  const [, cost, salt, key] = hash.split('$');
  const derived = await deriveKey(password, Buffer.from(salt, 'base64'), Number(cost));
  return timingSafeEqual(derived, Buffer.from(key, 'base64'));
}

function spellHash(salt: Buffer, key: Buffer): string {
  return ['scrypt', SCRYPT_COST, salt.toString('base64'), key.toString('base64')].join('$');
}

function deriveKey(password: string, salt: Buffer, cost: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    scrypt(password, salt, KEY_BYTES, { cost }, (error, key) => (error ? reject(error) : resolve(key)));
  });
}

const MIN_PASSWORD_BYTES = 8;
const MAX_PASSWORD_BYTES = 16;
const SPECIAL_CHARACTERS = '!@#$%^&*()-_+=[]{}:;><?|~,.';
const MIN_CHARACTER_KINDS = 3;
export const DEFAULT_ROOT_PASSWORD = 'taosdata';

/** TDengine's rules for a password given in a statement. No message repeats any of it. */
export function checkPasswordRules(password: string): void {
  const length = `a password has ${MIN_PASSWORD_BYTES} to ${MAX_PASSWORD_BYTES} characters`;
  const bytes = Buffer.byteLength(password);
  if (bytes > MAX_PASSWORD_BYTES) throw new SqlError('nameOrPasswordTooLong', `${length}, and this one has more`);
  if (bytes < MIN_PASSWORD_BYTES) throw new SqlError('passwordTooShort', `${length}, and this one has fewer`);
  if (/[ '"`\\]/.test(password)) {
    throw new SqlError('invalidPassword', 'a password cannot contain a space, a quote or a backslash');
  }
  const kinds = new Set([...password].map(kindOf));
  if (password !== DEFAULT_ROOT_PASSWORD && (kinds.has(undefined) || kinds.size < MIN_CHARACTER_KINDS)) {
    const allowed = `capital letters, small letters, digits and ${SPECIAL_CHARACTERS}`;
    throw new SqlError('invalidPasswordFormat', `a password mixes at least three of these, and only these: ${allowed}`);
  }
}

function kindOf(character: string): string | undefined {
  if (/[A-Z]/.test(character)) return 'capital';
  if (/[a-z]/.test(character)) return 'small';
  if (/\d/.test(character)) return 'digit';
  return SPECIAL_CHARACTERS.includes(character) ? 'special' : undefined;
}
