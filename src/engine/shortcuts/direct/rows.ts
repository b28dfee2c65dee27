import type { Column } from '../../../sql/plan/expr.js';
import type { Plan, Scan } from '../../../sql/plan/plan.js';
import { subtableColumns } from '../../../sql/plan/scans.js';
import { chainOf, scanUnder } from '../chain.js';
import { Declined, extentOf, type Reads, readFew } from '../reads.js';
import { type Frame, frameOf, withVectors } from './frame.js';
import { MAX_HELD_ROWS, rowsInMemory } from './memory.js';
import { idsForTags, tagsOfRows } from './tags.js';

/** Computes a plan's rows. It is made only for a plan that can be computed directly, but may still throw `Declined`. */
export type Step = () => Promise<Frame>;

/** How many narrow rows are worth computing on the event loop, by where they come from. */
export interface RowLimits {
  readonly fromMemory: number;
  readonly fromDuckDb: number;
}

/** Wide rows count for more than narrow ones. */
const MAX_BYTES_PER_ROW = 256;

/** The rows of a scan, filtered and with their expressions: from memory if it has them, or else through DuckDB. */
export function rowsStep(plan: Plan, needed: ReadonlySet<Column>, limits: RowLimits, reads: Reads): Step | undefined {
  const columns = [...needed];
  // These two are not held as they are shown or sorted.
  if (columns.length === 0 || columns.some(({ type }) => type.name === 'JSON' || type.name === 'DECIMAL')) {
    return undefined;
  }
  const width = columns.reduce((bytes, { type }) => bytes + type.length, 0);
  const weight = Math.max(1, width / MAX_BYTES_PER_ROW);
  const scan = scanUnder(plan);
  const { expectedRows } = extentOf(scan, reads);
  const maxReadRows = Math.floor(limits.fromDuckDb / weight);
  const mayAskDuckDb = expectedRows <= maxReadRows / 2;
  const fromMemory = memoryStep(plan, scan, columns, { expectedRows, maxRows: limits.fromMemory / weight }, reads);
  if (fromMemory === undefined && !mayAskDuckDb) return undefined;

  return async () => {
    const held = await fromMemory?.();
    if (held) return held;
    const batches = mayAskDuckDb ? await readFew(plan, columns, maxReadRows, reads) : undefined;
    if (batches === undefined) throw new Declined();
    return frameOf(batches, columns);
  };
}

function memoryStep(
  plan: Plan,
  scan: Scan,
  columns: readonly Column[],
  { expectedRows, maxRows }: { readonly expectedRows: number; readonly maxRows: number },
  reads: Reads,
): (() => Promise<Frame | undefined>) | undefined {
  const { table } = scan;
  const conditions = chainOf(plan).flatMap((step) => (step.kind === 'filter' ? [step.condition] : []));
  if (expectedRows > (conditions.length > 0 ? MAX_HELD_ROWS : maxRows)) return undefined;
  const tags = subtableColumns(table).filter((column) => columns.includes(column));
  const ofRows = [...columns.filter((column) => !tags.includes(column)), ...(tags.length > 0 ? idsForTags(table) : [])];
  const read = rowsInMemory(scan, conditions, ofRows, reads);
  if (read === undefined) return undefined;
  return async () => {
    const frame = read(maxRows);
    if (frame === undefined || tags.length === 0) return frame;
    return withVectors(frame, (await tagsOfRows(frame, table, tags, reads)).vectors);
  };
}
