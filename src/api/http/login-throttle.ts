import { setTimeout as sleep } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import { Slots } from '../../core/slots.js';
import { Refusal } from './refusal.js';

/** Typing mistakes cost nothing. */
const FREE_FAILURES = 5;
const FIRST_GAP_MS = 100;
const MAX_GAP_MS = 2000;
/** A guess whose turn is further off than this is refused, so the line stays short. */
const MAX_WAIT_MS = 5000;
/** Bounds the memory that a stranger can fill with made-up user names. */
const MEMORY = { max: 10_000, ttl: 10 * 60_000 };
/** An address has this many logins checked at once, whatever their names, so that those of others get in between. */
const CHECKS_PER_ADDRESS = 2;
const MAX_LOGINS_PER_ADDRESS = 256;

/** One password, tried for one user from one address. */
export interface Attempt {
  readonly address: string;
  /** Names the address and the user. */
  readonly target: string;
  /** Names all three. */
  readonly id: string;
}

interface Suspect {
  /** The different passwords that were wrong, or are not yet known to be right. */
  guesses: number;
  nextTurnAt: number;
}

/**
 * Slows password guessing. After a few guesses at one target, further ones take turns, ever further apart. They count
 * and wait before they are checked: a guesser who need not wait for a "no" is not slowed by a late one.
 */
export class LoginThrottle {
  readonly #suspects = new LRUCache<string, Suspect>(MEMORY);
  readonly #wrong = new LRUCache<string, true>(MEMORY);
  readonly #lines = new Map<string, { readonly slots: Slots; length: number }>();

  /** Runs `check` in the attempt's turn. An attempt for which it does not call `failed` is not held against anyone. */
  async inTurn(attempt: Attempt, check: (failed: () => number) => Promise<void>): Promise<void> {
    const { address, target, id } = attempt;
    const suspect = this.#suspects.get(target) ?? { guesses: 0, nextTurnAt: 0 };
    const gap = gapAfter(suspect.guesses);
    // A collector that repeats an outdated password is not guessing, and must not fill the line.
    const isGuess = !this.#wrong.has(id);
    const wait = isGuess ? takeTurn(suspect, gap) : gap;
    if (isGuess) this.#suspects.set(target, suspect);

    let isWrong = false;
    const failed = (): number => {
      isWrong = true;
      this.#wrong.set(id, true);
      return suspect.guesses;
    };
    try {
      if (wait > 0) await sleep(wait);
      await this.#inLine(address, () => check(failed));
    } finally {
      if (isGuess && !isWrong) giveTurnBack(suspect, gap);
    }
  }

  async #inLine(address: string, check: () => Promise<void>): Promise<void> {
    const line = this.#lines.get(address) ?? { slots: new Slots(CHECKS_PER_ADDRESS), length: 0 };
    if (line.length >= MAX_LOGINS_PER_ADDRESS) throw tooMany('logins at once');
    this.#lines.set(address, line);
    line.length++;
    try {
      await line.slots.run(check);
    } finally {
      if (--line.length === 0) this.#lines.delete(address);
    }
  }
}

function gapAfter(guesses: number): number {
  return guesses < FREE_FAILURES ? 0 : Math.min(MAX_GAP_MS, FIRST_GAP_MS * 2 ** (guesses - FREE_FAILURES));
}

/** Returns how long it is until the turn. */
function takeTurn(suspect: Suspect, gap: number): number {
  const now = Date.now();
  const wait = Math.max(0, suspect.nextTurnAt - now);
  if (wait > MAX_WAIT_MS) throw tooMany('failed logins');
  suspect.guesses++;
  suspect.nextTurnAt = now + wait + gap;
  return wait;
}

function giveTurnBack(suspect: Suspect, gap: number): void {
  suspect.guesses--;
  suspect.nextTurnAt -= gap;
}

function tooMany(what: string): Refusal {
  return new Refusal(429, 'authenticationFailed', `too many ${what} from this address; try again shortly`);
}
