import { earlier, later } from '../../../core/time/precision.js';
import { Scan } from '../../storage/scan/scan.js';
import { reading, type Source } from '../../storage/scan/source.js';
import type { OpenScan, ScanFlow } from './flow.js';

// Where the rows of subtables begin and end, from the index alone.

/** They are looked for on the event loop. */
const MAX_SUBTABLES = 256;

/** For each of the first subtables that has rows, the time of its oldest, or for direction -1 of its newest. */
export function outermostTimes(source: Source, direction: 1 | -1): bigint[] {
  return reading(source.table, () => {
    const scan = new Scan(source, direction);
    const times: bigint[] = [];
    for (let piece = scan.next(); piece && times.length < MAX_SUBTABLES; piece = scan.next()) {
      times.push(piece.stretch.start + BigInt(direction === 1 ? piece.from : piece.to));
      scan.skipSubtable();
    }
    return times;
  });
}

/** The flow with only the rows in a range and, for each subtable, at least its nearest on either side. */
export function aroundRange(flow: ScanFlow, from: bigint, to: bigint): ScanFlow {
  if (flow.steps.some(({ kind }) => kind !== 'extend')) return flow;
  const open = async (): Promise<OpenScan> => {
    const whole = await flow.open();
    const { source } = whole.task;
    if (source.subtableIds.length > MAX_SUBTABLES) return whole;
    const first = outermostTimes({ ...source, to: earlier(from, source.to) }, -1).reduce(earlier, from);
    const last = outermostTimes({ ...source, from: later(to, source.from) }, 1).reduce(later, to);
    const near = { ...source, from: later(first, source.from), to: earlier(last, source.to) };
    return { ...whole, task: { ...whole.task, source: near }, expectedRows: whole.estimateRows(near) };
  };
  return { ...flow, open };
}
