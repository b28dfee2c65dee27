import type { Column } from '../../../sql/plan/expr.js';
import type { Plan } from '../../../sql/plan/plan.js';
import { scanUnder } from '../chain.js';
import { Declined, extentOf, type Reads, readFew } from '../reads.js';
import { type Frame, frameOf } from './frame.js';

/** Computes a plan's rows. It is made only for a plan that can be computed directly, but may still throw `Declined`. */
export type Step = () => Promise<Frame>;

/** Wide rows count for more than narrow ones. */
const MAX_BYTES_PER_ROW = 256;

/** DuckDB reads the rows, filters them and computes their expressions, if they promise to be few. */
export function rowsStep(
  plan: Plan,
  needed: ReadonlySet<Column>,
  maxNarrowRows: number,
  reads: Reads,
): Step | undefined {
  const columns = [...needed];
  // These two are not held as they are shown or sorted.
  if (columns.some(({ type }) => type.name === 'JSON' || type.name === 'DECIMAL')) return undefined;
  const width = columns.reduce((bytes, { type }) => bytes + type.length, 0);
  const maxRows = Math.floor(maxNarrowRows / Math.max(1, width / MAX_BYTES_PER_ROW));
  if (columns.length === 0 || extentOf(scanUnder(plan), reads).expectedRows > maxRows / 2) return undefined;
  return async () => {
    const batches = await readFew(plan, columns, maxRows, reads);
    if (batches === undefined) throw new Declined();
    return frameOf(batches, columns);
  };
}
