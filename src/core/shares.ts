/**
 * Whether a party that holds `held` of a shared limit may take more, when `free` is left. It must leave an eighth of
 * what it holds, so no party takes all, nor do a few together. A limit too small to divide goes to whoever comes first.
 */
export function isWithinShare(held: number, free: number, heldPerFree = 8): boolean {
  return held < heldPerFree * free;
}

/** How much of something each party holds. */
export class Holdings {
  total = 0;
  readonly #byParty = new Map<string, number>();

  of(party: string): number {
    return this.#byParty.get(party) ?? 0;
  }

  add(party: string, change: number): void {
    const held = this.of(party) + change;
    if (held === 0) this.#byParty.delete(party);
    else this.#byParty.set(party, held);
    this.total += change;
  }
}
