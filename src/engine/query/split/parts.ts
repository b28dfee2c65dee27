import { availableParallelism } from 'node:os';
import { Slots } from '../../../core/slots.js';
import { earlier, later } from '../../../core/time/precision.js';
import { CellsBuilder } from '../../cells/builder.js';
import type { Cells } from '../../cells/cells.js';
import { spanOf } from '../../storage/files/segment.js';
import { partOf, type Source } from '../../storage/scan/source.js';
import type { Job } from '../../threads/job.js';
import { threads } from '../../threads/pool.js';
import type { ScanTask } from '../compute/scanning.js';
import { readsTimelines } from '../compute/steps.js';

// A large scan is cut into parts, which run on as many threads as there are cores.

const THREAD_COUNT = availableParallelism();
const MAX_PARTS = 4096;

const turns = new Slots(THREAD_COUNT);

/** In the scan's order: about `wanted` parts or a few more, so that every thread has as many. */
export function* partsOf<Task extends ScanTask>(task: Task, wanted: number): Generator<Task> {
  const count = Math.ceil(Math.min(MAX_PARTS, Math.max(1, wanted)) / THREAD_COUNT) * THREAD_COUNT;
  const subtableCount = task.source.subtableIds.length;
  const groupCount = Math.min(count, subtableCount);
  const timeCount = task.steps.some(readsTimelines) ? 1 : Math.ceil(count / subtableCount);
  for (let group = 0; group < groupCount; group++) {
    const [start, end] = [group, group + 1].map((edge) => Math.floor((edge * subtableCount) / groupCount));
    const ofSubtables = new Map<number, Cells>();
    for (const [id, cells] of task.ofSubtables) {
      const part = new CellsBuilder(new Float64Array(end - start));
      part.add(cells, start, end);
      ofSubtables.set(id, part.cells());
    }
    for (const source of inTimes(partOf(task.source, start, end), timeCount)) yield { ...task, source, ofSubtables };
  }
}

function inTimes(source: Source, count: number): Source[] {
  if (count === 1 || source.segments.length === 0) return [source];
  const spans = source.segments.map((segment) => spanOf(segment, source.table.precision));
  const first = later(spans.map(({ from }) => from).reduce(earlier), source.from);
  const last = earlier(spans.map(({ to }) => to).reduce(later), source.to);
  const edge = (part: number): bigint => first + ((last - first) * BigInt(part)) / BigInt(count);
  return Array.from({ length: count }, (_, part) => ({
    ...source,
    from: part === 0 ? source.from : edge(part) + 1n,
    to: part === count - 1 ? source.to : edge(part + 1),
  }));
}

/** The parts' results, in their order. Only a few run ahead of the reader, and none is left running when it stops. */
export async function* resultsOf<Task, Result>(
  job: Job<Task, Result>,
  parts: Iterable<Task>,
  signal: AbortSignal,
): AsyncGenerator<[Task, Result]> {
  const running: Promise<[Task, Result]>[] = [];
  const run = async (part: Task): Promise<[Task, Result]> => {
    signal.throwIfAborted();
    return [part, await threads.run(job, part)];
  };
  try {
    for (const part of parts) {
      const result = turns.run(() => run(part));
      // Its failure is met when its turn comes.
      result.catch(() => undefined);
      if (running.push(result) > THREAD_COUNT) yield await (running.shift() as Promise<[Task, Result]>);
    }
    while (running.length > 0) yield await (running.shift() as Promise<[Task, Result]>);
  } finally {
    await Promise.allSettled(running);
  }
}
