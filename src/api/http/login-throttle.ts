import { hash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Refusal } from './refusal.js';

/** Typing mistakes cost nothing. */
const FREE_FAILURES = 5;
const FIRST_GAP_MS = 100;
const MAX_GAP_MS = 2000;
/** An attempt whose turn is further off than this is refused, so the line stays short. */
const MAX_WAIT_MS = 5000;
const FORGET_AFTER_MS = 10 * 60_000;
/** Bounds the memory that a stranger can fill with made-up user names. */
const MAX_SUSPECTS = 10_000;

interface Suspect {
  failures: number;
  lastFailureAt: number;
  lastWrongDigest: string;
  nextTurnAt: number;
}

/**
 * Slows password guessing. After a few failures, the attempts under one key take turns, ever further apart.
 * They wait before the password is checked: a guesser who need not wait for a "no" is not slowed by a late one.
 */
export class LoginThrottle {
  readonly #suspects = new Map<string, Suspect>();

  /** Resolves when an attempt may be checked, to a function to call if it was right. */
  async turn(key: string, password: string): Promise<(() => void) | undefined> {
    const suspect = this.#suspect(key);
    if (suspect === undefined || suspect.failures < FREE_FAILURES) return undefined;

    const gap = Math.min(MAX_GAP_MS, FIRST_GAP_MS * 2 ** (suspect.failures - FREE_FAILURES));
    // A collector that repeats an outdated password is not guessing, and must not fill the line.
    if (digestOf(password) === suspect.lastWrongDigest) return sleep(gap, undefined);

    const now = Date.now();
    const wait = Math.max(0, suspect.nextTurnAt - now);
    if (wait > MAX_WAIT_MS) {
      throw new Refusal(429, 'authenticationFailed', 'too many failed logins from this address; try again shortly');
    }
    suspect.nextTurnAt = now + wait + gap;
    await sleep(wait);
    return () => {
      suspect.nextTurnAt -= gap;
    };
  }

  /** Returns how many attempts under the key have failed of late. */
  failed(key: string, password: string): number {
    const earlier = this.#suspect(key) ?? { failures: 0, nextTurnAt: 0 };
    const failure = { failures: earlier.failures + 1, lastFailureAt: Date.now(), lastWrongDigest: digestOf(password) };
    this.#suspects.delete(key);
    this.#suspects.set(key, Object.assign(earlier, failure));
    if (this.#suspects.size > MAX_SUSPECTS) {
      const [longestQuiet] = this.#suspects.keys();
      this.#suspects.delete(longestQuiet);
    }
    return failure.failures;
  }

  #suspect(key: string): Suspect | undefined {
    const suspect = this.#suspects.get(key);
    return suspect !== undefined && Date.now() - suspect.lastFailureAt < FORGET_AFTER_MS ? suspect : undefined;
  }
}

function digestOf(password: string): string {
  return hash('sha256', password);
}
