import type { Batch } from '../../../core/batch.js';
import type { Column } from '../../../sql/plan/expr.js';
import type { Plan, PlanOf, Sort } from '../../../sql/plan/plan.js';
import { scanOf, subtableColumns } from '../../../sql/plan/scans.js';
import { columnsIn } from '../../../sql/plan/traverse.js';
import { Declined, type Reads } from '../reads.js';
import { tally } from '../tally.js';
import { testOf } from './conditions.js';
import { fillStep } from './fill.js';
import { type Frame, gathered, vectorIn, withRows, withVectors } from './frame.js';
import { groupStep } from './grouping.js';
import { compareBy, sortedRows } from './order.js';
import { type RowLimits, rowsStep, type Step } from './rows.js';
import { idsForTags, tagsOfRows } from './tags.js';
import { valueStep } from './values.js';

// Each grouping, window function and sort in a statement costs DuckDB a millisecond or so, however few its rows. So
// where the rows are few, or summaries stand for them, DuckDB at most reads them, and the rest is computed here.

const MAX_SORTED_ROWS: RowLimits = { fromMemory: 60_000, fromDuckDb: 20_000 };
/** The answer is encoded a batch at a time, with other requests in between. */
const BATCH_ROWS = 4096;

/** The answer, or undefined if the plan is not one for this path. */
export async function directAnswer(
  { input, order, slice }: Sort,
  columns: readonly Column[],
  reads: Reads,
): Promise<Batch[] | undefined> {
  const step = stepOf(input, [...columns, ...order.map((key) => key.column)], reads);
  if (step === undefined) return undefined;
  try {
    const frame = await step();
    const sorted = sortedRows(
      frame.rowCount,
      order.map((key) => compareBy(vectorIn(frame, key.column), key)),
    );
    tally('direct');
    const rows = slice ? sorted.subarray(Number(slice.offset), Number(slice.offset + slice.count)) : sorted;
    return Array.from({ length: Math.ceil(rows.length / BATCH_ROWS) }, (_, i) => {
      const part = rows.subarray(i * BATCH_ROWS, (i + 1) * BATCH_ROWS);
      return { rowCount: part.length, columns: columns.map((column) => gathered(vectorIn(frame, column), part)) };
    });
  } catch (error) {
    if (error instanceof Declined) return undefined;
    throw error;
  }
}

function stepOf(plan: Plan, columns: readonly Column[], reads: Reads): Step | undefined {
  const needed = new Set(columns);
  if (scanOf(plan)) return rowsStep(plan, needed, MAX_SORTED_ROWS, reads);
  switch (plan.kind) {
    case 'group':
      return groupStep(plan, needed, reads);
    case 'fill':
      return fillStep(plan, needed, (read) => stepOf(plan.input, read, reads), reads);
    case 'extend':
      return extendStep(plan, needed, reads);
    case 'filter':
      return filterStep(plan, needed, reads);
    case 'withTags':
      return withTagsStep(plan, needed, reads);
    default:
      return undefined;
  }
}

function extendStep({ input, values }: PlanOf<'extend'>, needed: ReadonlySet<Column>, reads: Reads): Step | undefined {
  const computed = values.filter(({ column }) => needed.has(column));
  const steps = computed.map(({ value }) => valueStep(value, reads));
  if (!steps.every((step) => step !== undefined)) return undefined;
  const passed = [...needed].filter((column) => !computed.some((one) => one.column === column));
  return followed(stepOf(input, [...passed, ...columnsIn(computed.map(({ value }) => value))], reads), (frame) => {
    return withVectors(
      frame,
      computed.map(({ column }, i) => [column, steps[i](frame)]),
    );
  });
}

function filterStep(
  { input, condition }: PlanOf<'filter'>,
  needed: ReadonlySet<Column>,
  reads: Reads,
): Step | undefined {
  const test = testOf(condition);
  if (test === undefined) return undefined;
  return followed(stepOf(input, [...needed, ...columnsIn([condition])], reads), (frame) => {
    const marks = test(frame);
    const rows = Int32Array.from(marks.keys()).filter((row) => marks[row] !== 0);
    return withRows(frame, rows, needed);
  });
}

function withTagsStep(
  { input, table }: PlanOf<'withTags'>,
  needed: ReadonlySet<Column>,
  reads: Reads,
): Step | undefined {
  const tags = subtableColumns(table).filter((column) => needed.has(column));
  const others = [...needed].filter((column) => !tags.includes(column));
  if (tags.length === 0) return stepOf(input, others, reads);
  if (tags.some(({ type }) => type.name === 'JSON' || type.name === 'DECIMAL')) return undefined;
  return followed(stepOf(input, [...others, ...idsForTags(table)], reads), async (frame) => {
    return withVectors(frame, (await tagsOfRows(frame, table, tags, reads)).vectors);
  });
}

function followed(input: Step | undefined, next: (frame: Frame) => Frame | Promise<Frame>): Step | undefined {
  return input && (async () => next(await input()));
}
