/**
 * A step has met rows that it cannot compute exactly, or in bounded memory. DuckDB then computes it, from the same
 * snapshot.
 */
export class Declined {
  /** The step of the plan, once that is known. */
  step: object | undefined;
}

/** Gives undefined in place of a `Declined`, which cannot cross between threads. */
export function unlessDeclined<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof Declined) return undefined;
    throw error;
  }
}
