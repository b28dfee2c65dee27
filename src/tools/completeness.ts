import { ToolFailure } from './failure.js';
import { counted } from './progress.js';

/** Both a row limit and a query that fails in taosAdapter can shorten an answer without a mark. */
export function checkComplete(noun: string, of: string, expected: number, received: number): void {
  if (received >= expected) return;
  throw new ToolFailure(
    `of ${of}, a server counted ${counted(expected, noun)}, and then gave ${received}. ` +
      'Lift its restfulRowLimit if it has one, and run the command again',
  );
}
