import type { Column, Expr } from '../../../sql/plan/expr.js';
import type { Plan } from '../../../sql/plan/plan.js';
import { inputsOf } from '../../../sql/plan/steps.js';
import { columnsIn } from '../../../sql/plan/traverse.js';
import type { TimeRange } from '../../storage/files/stretch.js';
import { Declined } from '../compute/declined.js';
import type { Frame } from '../compute/frame.js';
import { joinFlow, unionFlow } from './combining.js';
import { fillFlow } from './fill.js';
import { type Flow, type FrameFlow, frameFlow, type Splitter, type Statement } from './flow.js';
import { formulaOf } from './formulas.js';
import { distinctFlow, groupFlow, ONE_ROW } from './grouping.js';
import { interpFlow } from './interp.js';
import { pickFlow } from './picks.js';
import { seriesFlow } from './series.js';
import { groupLimitFlow, sortFlow } from './sorting.js';
import { scanFlow, subtablesFlow, withTagsFlow } from './sources.js';
import { filtered, withValues } from './values.js';

/** Where a plan is split: each step runs on the scan if it can and all below it do. */
export function newSplitter(statement: Statement, declined: ReadonlySet<object>, within?: TimeRange): Splitter {
  let lastId = -1;
  const made = new Map<Plan, { readonly needed: ReadonlySet<Column>; readonly flow: Flow | undefined }>();
  const splitter: Splitter = {
    ...statement,
    within,
    newId: () => --lastId,
    formulaOf: (expr: Expr) => formulaOf(expr, statement.known, statement.environment),
    narrowedTo: (range) => newSplitter(statement, declined, range),
    flowOf(plan, columns) {
      if (declined.has(plan)) return undefined;
      const needed = new Set(columns);
      // DuckDB's compiler asks again for each step below one that it must compute.
      const earlier = made.get(plan);
      const isSame = earlier?.needed.size === needed.size && [...needed].every((column) => earlier.needed.has(column));
      if (isSame && !hasDeclinedInput(plan, declined)) return earlier.flow;
      const own = flowOfStep(plan, needed, splitter);
      const flow = own?.kind === 'frame' ? computedOnce(own, plan) : own;
      made.set(plan, { needed, flow });
      return flow;
    },
  };
  return splitter;
}

function hasDeclinedInput(plan: Plan, declined: ReadonlySet<object>): boolean {
  if (declined.size === 0) return false;
  const others = plan.kind === 'group' && plan.emptyGroups ? [plan.emptyGroups] : [];
  return [...inputsOf(plan), ...others].some((input) => declined.has(input) || hasDeclinedInput(input, declined));
}

function computedOnce(flow: FrameFlow, step: Plan): FrameFlow {
  let frame: Promise<Frame> | undefined;
  return frameFlow(() => {
    frame ??= flow.compute().catch((error) => {
      if (error instanceof Declined) error.step ??= step;
      throw error;
    });
    return frame;
  });
}

function flowOfStep(plan: Plan, needed: ReadonlySet<Column>, splitter: Splitter): Flow | undefined {
  switch (plan.kind) {
    case 'oneRow':
      return frameFlow(async () => ONE_ROW);
    case 'scan':
      return scanFlow(plan, needed, splitter);
    case 'subtables':
      return subtablesFlow(plan, splitter);
    case 'withTags':
      return withTagsFlow(plan, needed, splitter);
    case 'filter':
      return filtered(
        splitter.flowOf(plan.input, [...needed, ...columnsIn([plan.condition])]),
        plan.condition,
        splitter,
      );
    case 'extend': {
      const values = new Map(
        plan.values.flatMap(({ column, value }) => (needed.has(column) ? [[column.id, value]] : [])),
      );
      const read = [...[...needed].filter(({ id }) => !values.has(id)), ...columnsIn([...values.values()])];
      return withValues(splitter.flowOf(plan.input, read), values, splitter);
    }
    case 'group':
      return groupFlow(plan, needed, splitter);
    case 'distinct':
      return distinctFlow(plan, splitter);
    case 'series':
      return seriesFlow(plan, needed, splitter);
    case 'fill':
      return fillFlow(plan, needed, splitter);
    case 'pick':
      return pickFlow(plan, needed, splitter);
    case 'interp':
      return interpFlow(plan, needed, splitter);
    case 'join':
      return joinFlow(plan, needed, splitter);
    case 'union':
      return unionFlow(plan, needed, splitter);
    case 'sort':
      return sortFlow(plan, needed, splitter);
    case 'groupLimit':
      return groupLimitFlow(plan, needed, splitter);
    default:
      return undefined;
  }
}
