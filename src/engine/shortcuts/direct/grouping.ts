import type { Vector } from '../../../core/batch.js';
import type { Column } from '../../../sql/plan/expr.js';
import type { Group, Scan } from '../../../sql/plan/plan.js';
import { scanOf } from '../../../sql/plan/scans.js';
import { columnsIn } from '../../../sql/plan/traverse.js';
import { type EvenWindows, evenWindows } from '../even-windows.js';
import { Declined, type Reads } from '../reads.js';
import { atAnEnd, isAtAnEnd, isMeasured, measured } from './aggregates.js';
import { type Facts, factsOfRows } from './facts.js';
import { type Frame, gathered, NO_ROW, vectorIn } from './frame.js';
import { type Groups, groupsOfSessions, groupsOfStates, groupsOfWindows } from './groups.js';
import { vectorOfNumbers } from './numbers.js';
import { type RowLimits, rowsStep, type Step } from './rows.js';
import { summarizedFacts } from './summarized.js';

/** About 10 ms of the event loop's time. DuckDB is the quicker for more. */
const MAX_GROUPED_ROWS: RowLimits = { fromMemory: 250_000, fromDuckDb: 100_000 };

export function groupStep(group: Group, needed: ReadonlySet<Column>, reads: Reads): Step | undefined {
  const { keys, windowing, timeline } = group;
  const scan = scanOf(group.input);
  if (scan === undefined || group.emptyGroups || timeline?.compositeKey) return undefined;
  const { subtableId, columns, relation } = scan.table;
  const time = columns[0].column;
  const calls = group.aggregates.filter(({ column }) => needed.has(column)).map(({ value }) => value);
  const windows = windowing?.kind === 'interval' ? evenWindows(windowing.interval, reads.environment) : undefined;
  const hasKnownWindows =
    windowing === undefined || windows || windowing.kind === 'state' || windowing.kind === 'session';
  const isKnown = timeline?.time === time && !timeline.isDescending && keys.every((key) => key === subtableId);
  if (!isKnown || !hasKnownWindows || !calls.every((call) => isMeasured(call) || isAtAnEnd(call))) return undefined;

  const ids = keys.length > 0 || relation.subtableId === undefined ? [subtableId] : [];
  const state = windowing?.kind === 'state' ? [windowing.state] : [];
  const readRows = rowsStep(
    group.input,
    new Set([time, ...ids, ...state, ...columnsIn(calls)]),
    MAX_GROUPED_ROWS,
    reads,
  );
  const maySummarize = (windowing === undefined || windows) && calls.every(isMeasured) && isBareScan(group, scan);
  if (readRows === undefined && !maySummarize) return undefined;

  return async () => {
    const summaries = maySummarize ? await summarizedFacts(scan, calls, windows, reads) : undefined;
    if (summaries) return aggregated(group, needed, summaries, groupsOf(group, summaries, undefined, windows));
    if (readRows === undefined) throw new Declined();
    const frame = await readRows();
    const facts = factsOfRows(frame, time, subtableId);
    return aggregated(group, needed, facts, groupsOf(group, facts, frame, windows), frame);
  };
}

function isBareScan({ input }: Group, scan: Scan): boolean {
  return input.kind === 'withTags' && input.input === scan && scan.tagCondition === undefined;
}

function groupsOf(group: Group, facts: Facts, frame: Frame | undefined, windows: EvenWindows | undefined): Groups {
  const { keys, windowing, aggregates } = group;
  const isBySubtable = keys.length > 0;
  if (windowing?.kind === 'session') return groupsOfSessions(facts, isBySubtable, Number(windowing.gap));
  if (windowing?.kind === 'state')
    return groupsOfStates(facts, isBySubtable, vectorIn(frame as Frame, windowing.state));
  const groups = groupsOfWindows(facts, isBySubtable, windows);
  const answersNoRows = !isBySubtable && !windowing && aggregates.some(({ value }) => value.signature.countsRows);
  return answersNoRows && groups.count === 0 ? { ...groups, count: 1, firstFact: Int32Array.of(NO_ROW) } : groups;
}

/** `frame` has the facts' rows, unless they are summaries. */
function aggregated(group: Group, needed: ReadonlySet<Column>, facts: Facts, groups: Groups, frame?: Frame): Frame {
  const { keys, windowing, timeline } = group;
  const vectorFor = (column: Column): Vector => {
    const call = group.aggregates.find((aggregate) => aggregate.column === column)?.value;
    if (call && isMeasured(call)) return measured(call, facts, groups);
    if (keys.includes(column))
      return gathered({ kind: 'fixed', values: facts.subtableIds, validity: undefined }, groups.firstFact);
    if (column === windowing?.number) return vectorOfNumbers(groups.numbers, column.type);

    const rows = frame as Frame;
    if (call) return atAnEnd(call, rows, facts, groups);
    if (group.uniform.includes(column)) return gathered(vectorIn(rows, column), groups.firstFact);
    const isEnd = windowing?.kind !== 'interval' && column === windowing?.end;
    return gathered(
      vectorIn(rows, timeline?.time as Column),
      isEnd ? (groups.lastFact as Int32Array) : groups.firstFact,
    );
  };
  return { rowCount: groups.count, vectors: new Map([...needed].map((column) => [column, vectorFor(column)])) };
}
