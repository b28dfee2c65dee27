import { isNullAt } from '../../cells/cells.js';
import { inScratch } from '../../cells/scratch.js';
import type { Piece } from '../../storage/scan/extent.js';
import { reading } from '../../storage/scan/source.js';
import type { Job } from '../../threads/job.js';
import { type Aggregation, Aggregator } from './aggregator.js';
import { unlessDeclined } from './declined.js';
import type { Frame, Rows } from './frame.js';
import { Scanning, type ScanTask } from './scanning.js';
import { type Demand, frameOfStatistic, hasStatistics, summariesOf } from './summaries.js';

const PIECES_AT_ONCE = 1024;

/** How few of the rows an aggregation can do with. */
export type Strategy =
  | { readonly kind: 'rows' }
  /** Statistics do for a block that lies in one window. No step drops rows, and the other keys are of subtables. */
  | { readonly kind: 'summaries'; readonly demands: readonly Demand[]; readonly window: number | undefined }
  /** All measures choose each subtable's oldest rows, or all its newest. `subtable` is the column of its id. */
  | {
      readonly kind: 'ends';
      readonly demands: readonly Demand[];
      readonly direction: 1 | -1;
      readonly subtable: number;
    };

export interface AggregateTask extends ScanTask {
  readonly aggregation: Aggregation;
  readonly strategy: Strategy;
}

export const AGGREGATE: Job<AggregateTask, Rows | undefined> = {
  module: 'query/compute/aggregate-job.js',
  run: aggregate,
};

/** Undefined if it is declined. */
export function aggregate(task: AggregateTask): Rows | undefined {
  const { strategy } = task;
  const aggregator = new Aggregator(task.aggregation, [...task.ofSubtables.keys()]);
  return reading(task.source.table, () =>
    unlessDeclined(() => {
      if (strategy.kind === 'summaries') addSummarized(task, strategy, aggregator);
      else if (strategy.kind === 'ends') addEnds(task, strategy, aggregator);
      else addRows(new Scanning(task), aggregator);
      return aggregator.finish();
    }),
  );
}

function addRows(scanning: Scanning, aggregator: Aggregator): void {
  for (let pieces = scanning.nextPieces(); pieces.length > 0; pieces = scanning.nextPieces()) {
    inScratch(() => aggregator.add(scanning.frameOf(pieces)));
  }
}

function addSummarized(
  task: ScanTask,
  { demands, window }: Strategy & { kind: 'summaries' },
  aggregator: Aggregator,
): void {
  const scanning = new Scanning(task);
  for (let pieces = take(scanning); pieces.length > 0; pieces = take(scanning)) {
    const [whole, others]: Piece[][] = [[], []];
    inScratch(() => {
      const numbersAt = (end: 'first' | 'last'): Float64Array | undefined =>
        window === undefined ? undefined : frameOfStatistic(task, pieces, end).cells(window).numbers;
      const [firsts, lasts] = [numbersAt('first'), numbersAt('last')];
      pieces.forEach((piece, at) => {
        const isWhole = demands.length === 0 || piece.end - piece.start === piece.extent.rowCount;
        (isWhole && firsts?.[at] === lasts?.[at] && hasStatistics(piece, demands) ? whole : others).push(piece);
      });
      if (whole.length > 0) aggregator.addSummaries(summariesOf(task, whole));
    });
    for (const batch of inBatches(others, task.batchRows)) inScratch(() => aggregator.add(scanning.frameOf(batch)));
  }
}

/** Each subtable's outermost row mostly settles it. Only where it does not are the rows behind it read. */
function addEnds(task: AggregateTask, strategy: Strategy & { kind: 'ends' }, aggregator: Aggregator): void {
  const { demands, direction, subtable } = strategy;
  const { subtableIds } = task.source;
  const required = task.aggregation.measures.flatMap((measure) =>
    measure.kind === 'choice' ? (measure.given ?? []) : [],
  );
  const unsettled = new Set<number>();
  const add = (frame: Frame): void => {
    aggregator.add(frame);
    const [ids, values] = [frame.cells(subtable).numbers, required.map((id) => frame.cells(id))];
    for (let row = 0; row < frame.rowCount; row++)
      if (!values.some((cells) => isNullAt(cells, row))) unsettled.delete(ids[row]);
  };

  const outermost = new Scanning(task, direction);
  for (let pieces = take(outermost, true); pieces.length > 0; pieces = take(outermost, true)) {
    const [summarized, rows]: Piece[][] = [[], []];
    for (const piece of pieces) {
      unsettled.add(subtableIds[piece.place]);
      const reachesEnd = direction === 1 ? piece.start === 0 : piece.end === piece.extent.rowCount;
      if (reachesEnd && hasStatistics(piece, demands)) summarized.push(piece);
      else rows.push(direction === 1 ? { ...piece, end: piece.start + 1 } : { ...piece, start: piece.end - 1 });
    }
    if (summarized.length > 0)
      inScratch(() => add(frameOfStatistic(task, summarized, direction === 1 ? 'first' : 'last')));
    for (const batch of inBatches(rows, task.batchRows)) inScratch(() => add(outermost.frameOf(batch)));
  }

  const history = new Scanning(task, direction);
  for (let piece = history.next(); piece && unsettled.size > 0; piece = history.next()) {
    const [id, pieces] = [subtableIds[piece.place], [piece]];
    if (unsettled.has(id)) inScratch(() => add(history.frameOf(pieces)));
    if (!unsettled.has(id)) history.scan.skipSubtable();
  }
}

function take(scanning: Scanning, isOneForEachSubtable = false): Piece[] {
  const pieces: Piece[] = [];
  while (pieces.length < PIECES_AT_ONCE) {
    const piece = scanning.next();
    if (piece === undefined) break;
    pieces.push(piece);
    if (isOneForEachSubtable) scanning.scan.skipSubtable();
  }
  return pieces;
}

function* inBatches(pieces: readonly Piece[], batchRows: number): Generator<Piece[]> {
  for (let start = 0, end = 0; start < pieces.length; start = end) {
    for (let rows = 0; end < pieces.length && rows < batchRows; end++) rows += pieces[end].end - pieces[end].start;
    yield pieces.slice(start, end);
  }
}
