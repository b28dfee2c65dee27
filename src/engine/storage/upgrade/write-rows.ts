import { firstAtLeast } from '../../../core/search.js';
import { type Precision, TICKS_PER_SECOND } from '../../../core/time/precision.js';
import { inScratch } from '../../cells/scratch.js';
import type { Output } from '../files/output.js';
import { SegmentWriter, type WrittenSegment } from '../files/segment-writer.js';
import type { TableRows } from './old-rows.js';

/** Adds a segment for each stretch that the rows lie in. The tables are in the order of their ids. */
export function writeRows(output: Output, tables: readonly TableRows[], precision: Precision): WrittenSegment[] {
  const writers = new Map<number, SegmentWriter>();
  const writerFor = (stretch: number): SegmentWriter => {
    const writer = writers.get(stretch) ?? new SegmentWriter(output, stretch, Number(TICKS_PER_SECOND[precision]));
    writers.set(stretch, writer);
    return writer;
  };
  for (const { table, subtableIds, stretches, offsets, columns } of tables) {
    const columnIds = table.columns.map(({ id }) => id);
    const stored = columns.with(0, offsets);
    const used = new Set<SegmentWriter>();
    for (let start = 0; start < subtableIds.length; ) {
      const subtableEnd = firstAtLeast(subtableIds, subtableIds[start] + 1, start);
      const end = firstAtLeast(stretches, stretches[start] + 1, start, subtableEnd);
      const writer = writerFor(stretches[start]);
      used.add(writer);
      writer.startTable(table.id, columnIds);
      inScratch(() => writer.add(subtableIds[start], stored, start, end));
      start = end;
    }
    for (const writer of used) writer.endTable();
  }
  const segments = Array.from(writers.values(), (writer) => writer.finish());
  output.finish();
  return segments;
}
