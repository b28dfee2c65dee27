import { createHmac, randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import { Slots } from '../../core/slots.js';

/** About 40 ms and 16 MB a guess. Each hash records its own cost, so this can be raised. */
const SCRYPT_COST = 2 ** 14;
const SALT_BYTES = 16;
const KEY_BYTES = 32;
const MAX_REMEMBERED_LOGINS = 10_000;

/** Hashing runs in the pool of threads that queries and the disk need too, and anyone can ask for it. */
const oneAtATime = new Slots(1);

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
  // scrypt pads a password with NULs, so it cannot tell one from the same with more of them.
  return timingSafeEqual(derived, Buffer.from(key, 'base64')) && !password.endsWith('\0');
}

function spellHash(salt: Buffer, key: Buffer): string {
  return ['scrypt', SCRYPT_COST, salt.toString('base64'), key.toString('base64')].join('$');
}

function deriveKey(password: string, salt: Buffer, cost: number): Promise<Buffer> {
  return oneAtATime.run(() => {
    return new Promise((resolve, reject) => {
      scrypt(password, salt, KEY_BYTES, { cost }, (error, key) => (error ? reject(error) : resolve(key)));
    });
  });
}
