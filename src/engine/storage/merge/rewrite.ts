import { TICKS_PER_SECOND } from '../../../core/time/precision.js';
import { inScratch } from '../../cells/scratch.js';
import type { Job } from '../../threads/job.js';
import { Output } from '../files/output.js';
import { directoryOf } from '../files/reading.js';
import type { OpenSegment } from '../files/segment.js';
import { SegmentWriter, type WrittenSegment } from '../files/segment-writer.js';
import { nextPieces, PieceBatch } from '../scan/batch.js';
import { Scan } from '../scan/scan.js';
import { reading, type Source } from '../scan/source.js';

// A flush and a merge are one thing: a scan whose rows are written to new segments. What the scan leaves out, as
// deleted, dropped, expired or overwritten, is gone from them.

export interface RewrittenTable {
  readonly source: Source;
  /** The times first. */
  readonly columnIds: readonly number[];
  readonly batchRows: number;
}

export interface Rewrite {
  /** A new and empty file. */
  readonly descriptor: number;
  /** In the order of their ids. */
  readonly tables: readonly RewrittenTable[];
  /** For a merge: lists of segments, each of one stretch, that are scanned in place of the sources' own. */
  readonly merged?: readonly (readonly OpenSegment[])[];
}

export interface Rewritten {
  /** At most one for each stretch. */
  readonly segments: readonly WrittenSegment[];
  readonly fileSize: number;
  readonly overwrittenCount: number;
}

export const REWRITE: Job<Rewrite, Rewritten> = { module: 'storage/merge/rewrite.js', run: rewrite };

export function rewrite({ descriptor, tables, merged }: Rewrite): Rewritten {
  const output = new Output(descriptor);
  const segments: WrittenSegment[] = [];
  let overwrittenCount = 0;
  for (const inputs of merged ?? [undefined]) {
    const writers = new Map<number, SegmentWriter>();
    for (const table of inputs ? tablesIn(inputs, tables) : tables) {
      overwrittenCount += reading(table.source.table, () => copy(table, writers, output));
    }
    for (const writer of writers.values()) segments.push(writer.finish());
  }
  output.finish();
  return { segments, fileSize: output.size, overwrittenCount };
}

const byId = new WeakMap<readonly RewrittenTable[], Map<number, RewrittenTable>>();

/** Those of the tables that have rows in the segments, with the segments as their sources. */
export function tablesIn(segments: readonly OpenSegment[], tables: readonly RewrittenTable[]): RewrittenTable[] {
  const known = byId.get(tables) ?? new Map(tables.map((table) => [table.source.table.id, table]));
  byId.set(tables, known);
  const ids = new Set(segments.flatMap((segment) => [...directoryOf(segment).tableId]));
  return [...ids]
    .sort((a, b) => a - b)
    .flatMap((id) => {
      const table = known.get(id);
      return table ? { ...table, source: { ...table.source, segments } } : [];
    });
}

/** Returns how many rows were overwritten. */
function copy(
  { source, columnIds, batchRows }: RewrittenTable,
  writers: Map<number, SegmentWriter>,
  output: Output,
): number {
  const { table, subtableIds } = source;
  const scan = new Scan(source);
  const used = new Set<SegmentWriter>();
  for (let pieces = nextPieces(scan, batchRows); pieces.length > 0; pieces = nextPieces(scan, batchRows)) {
    inScratch(() => {
      const batch = new PieceBatch(pieces, true);
      const columns = columnIds.map((id) => batch.stored(id));
      let row = 0;
      for (const { place, stretch, start, end } of pieces) {
        let writer = writers.get(stretch.number);
        if (writer === undefined) {
          writer = new SegmentWriter(output, stretch.number, Number(TICKS_PER_SECOND[table.precision]));
          writers.set(stretch.number, writer);
        }
        used.add(writer);
        writer.startTable(table.id, columnIds);
        writer.add(subtableIds[place], columns, row, row + end - start);
        row += end - start;
      }
    });
  }
  for (const writer of used) writer.endTable();
  return scan.overwrittenCount;
}
