import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Outcome } from '../../core/backend.js';
import { SqlError } from '../../core/errors.js';

/** Runs the CREATEs and ALTERs of one request. A failure ends them, and says which ran. */
export async function runInOrder(
  statements: readonly string[],
  run: (statement: string) => Promise<Outcome>,
): Promise<Outcome> {
  for (const [index, statement] of statements.entries()) {
    try {
      await run(statement);
    } catch (error) {
      if (!(error instanceof SqlError)) throw error;
      const place = `in statement ${index + 1} of ${statements.length}; ${whichRan(index)}`;
      throw new SqlError(error.code, `${error.message}, ${place}`);
    }
    // Thousands may fit one request, and other clients must not wait for them all.
    await nextTurn();
  }
  return { kind: 'affected', rowCount: 0 };
}

function whichRan(count: number): string {
  if (count === 0) return 'none ran';
  return count === 1 ? 'only statement 1 ran' : `only statements 1 to ${count} ran`;
}
