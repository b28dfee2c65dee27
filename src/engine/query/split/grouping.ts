import type { Column } from '../../../sql/plan/expr.js';
import type { Distinct, Group, Grouping, Timeline, Windowing } from '../../../sql/plan/plan.js';
import { columnsIn } from '../../../sql/plan/traverse.js';
import { timelineColumns } from '../../compile/neighbours.js';
import { windowingColumns } from '../../compile/windows.js';
import { columnFormula, type Formula, numberFormula } from '../compute/formula.js';
import { frameOf } from '../compute/frame.js';
import type { RowWindows } from '../compute/row-windows.js';
import { Measuring } from './aggregates.js';
import { type Flow, followedBy, frameFlow, isPlain, type Splitter } from './flow.js';
import { calculated, notNull } from './formulas.js';
import { gridsOf } from './grids.js';
import { aggregated } from './running.js';
import { strategyOf } from './strategy.js';
import { inTimelines } from './timelines.js';
import { withValues } from './values.js';

/** A row is repeated for each window that it lies in. */
const MAX_OVERLAP = 24;

export function groupFlow(group: Group, needed: ReadonlySet<Column>, splitter: Splitter): Flow | undefined {
  const { keys, timeline, windowing } = group;
  const aggregates = group.aggregates.filter(({ column }) => needed.has(column));
  const uniform = group.uniform.filter((column) => needed.has(column));
  const measuring = new Measuring(timeline, windowing !== undefined, splitter);
  const results = new Map<number, Formula | undefined>([
    ...aggregates.map(({ column, value }) => [column.id, measuring.formulaOf(value)] as const),
    ...uniform.map((column) => [column.id, measuring.uniform(column)] as const),
  ]);
  if (timeline && windowing && windowing.kind !== 'interval') {
    if (needed.has(windowing.start)) results.set(windowing.start.id, measuring.atEnd(false, timeline.time));
    if (needed.has(windowing.end)) results.set(windowing.end.id, measuring.atEnd(true, timeline.time));
  }
  if (!keys.every(isPlain) || [...results.values()].includes(undefined)) return undefined;

  const { measures, steps, values } = measuring;
  const readsTime = windowing !== undefined || measures.some(({ kind }) => kind === 'choice');
  const read = [
    ...keys,
    ...uniform,
    ...columnsIn(aggregates.map(({ value }) => value)),
    ...windowingColumns(windowing),
    ...(readsTime ? timelineColumns(timeline) : []),
  ];
  const input = splitter.flowOf(group.input, read);
  // The marks of a composite key are right only in a scan's own order, and before windows drop or repeat rows.
  if (steps.length > 0 && (input?.kind !== 'scan' || (windowing && windowing.kind !== 'interval'))) return undefined;
  const isInterval = windowing === undefined || windowing.kind === 'interval';
  const inOrder = isInterval
    ? input
    : inTimelines(input, group as Grouping & { timeline: Timeline }, read, splitter.signal);
  const withArguments = withValues(inOrder, values, splitter);
  const rows = withArguments && inWindows(followedBy(withArguments, ...steps), group, splitter);
  const emptyGroups = group.emptyGroups && splitter.flowOf(group.emptyGroups, keys);
  if (rows === undefined || (group.emptyGroups && emptyGroups?.kind !== 'frame')) return undefined;

  const aggregation = { keys: [...keys, ...(windowing ? [windowing.number] : [])].map(({ id }) => id), measures };
  const strategy = strategyOf(rows, aggregation, windowing?.number.id);
  const answersNoRows =
    aggregation.keys.length === 0 && group.aggregates.some(({ value }) => value.signature.countsRows);
  const groups = frameFlow(async () => {
    const aggregator = await aggregated(rows, aggregation, strategy, splitter.signal);
    if (emptyGroups?.kind === 'frame') aggregator.addGroups(await emptyGroups.compute());
    if (answersNoRows) aggregator.addGroups(ONE_ROW);
    return frameOf(aggregator.finish());
  });
  return followedBy(groups, { kind: 'extend', values: results as Map<number, Formula> });
}

export const ONE_ROW = frameOf({ rowCount: 1, columns: new Map() });

export function distinctFlow({ input, keys }: Distinct, splitter: Splitter): Flow | undefined {
  const rows = keys.every(isPlain) ? splitter.flowOf(input, keys) : undefined;
  if (rows === undefined) return undefined;
  const aggregation = { keys: keys.map(({ id }) => id), measures: [] };
  const strategy = strategyOf(rows, aggregation, undefined);
  return frameFlow(async () => frameOf((await aggregated(rows, aggregation, strategy, splitter.signal)).finish()));
}

/** Each row once for each window that it lies in, with that window's number. */
function inWindows(flow: Flow, { keys, timeline, windowing }: Grouping, splitter: Splitter): Flow | undefined {
  if (windowing === undefined || timeline === undefined) return flow;
  const output = windowing.number.id;
  if (windowing.kind !== 'interval') {
    const windows = rowWindowsOf(windowing, splitter);
    const timelines = { keys, time: timeline.time.id };
    return windows && followedBy(flow, { kind: 'windows', timelines, windows, output });
  }
  const grids = gridsOf(windowing.interval, splitter.environment);
  if (grids === undefined || grids.overlap > MAX_OVERLAP) return undefined;
  const time = columnFormula(timeline.time.id);
  const isOwnTime = flow.kind === 'scan' && flow.table.columns[0].column === timeline.time;
  const timed = isOwnTime ? flow : followedBy(flow, { kind: 'filter', condition: notNull(time) });
  const last: Formula = { kind: 'windowNumber', grid: grids.starts, args: [time] };
  if (grids.overlap === 1) return followedBy(timed, { kind: 'extend', values: new Map([[output, last]]) });
  const first = calculated({ kind: 'windowNumber', grid: grids.ends, args: [time] }, '+', numberFormula(1));
  return followedBy(timed, { kind: 'repeat', first, last, output });
}

function rowWindowsOf(windowing: Exclude<Windowing, { kind: 'interval' }>, splitter: Splitter): RowWindows | undefined {
  switch (windowing.kind) {
    case 'session':
      return windowing.gap <= Number.MAX_SAFE_INTEGER / 2 ? { kind: 'session', gap: Number(windowing.gap) } : undefined;
    case 'state':
      return { kind: 'state', state: windowing.state.id };
    case 'event': {
      const [opens, closes] = [splitter.formulaOf(windowing.opens), splitter.formulaOf(windowing.closes)];
      return opens && closes && { kind: 'event', opens, closes };
    }
    case 'count':
      return windowing.size === windowing.step ? { kind: 'count', size: Number(windowing.size) } : undefined;
  }
}
