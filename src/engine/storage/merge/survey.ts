import { firstAtLeast } from '../../../core/search.js';
import type { Job } from '../../threads/job.js';
import { Page } from '../files/page.js';
import { DamagedFile, directoryOf } from '../files/reading.js';
import type { OpenSegment } from '../files/segment.js';
import { countRows } from '../scan/count.js';
import { damageIn } from '../scan/source.js';
import { type RewrittenTable, tablesIn } from './rewrite.js';

export interface Survey {
  readonly tables: readonly RewrittenTable[];
  readonly segments: readonly OpenSegment[];
}

export const SURVEY: Job<Survey, (number | undefined)[]> = { module: 'storage/merge/survey.js', run: survey };

/**
 * For each segment, about what share of it a merge would leave out, from its index. That is 0 only if it is nothing
 * at all, and undefined if the index is damaged.
 */
export function survey({ tables, segments }: Survey): (number | undefined)[] {
  return segments.map((segment) => {
    try {
      const total = directoryOf(segment).size.reduce((bytes, size) => bytes + size, 0);
      const live = tablesIn([segment], tables).reduce((bytes, table) => bytes + liveBytes(table, segment), 0);
      return 1 - live / total;
    } catch (error) {
      if (error instanceof DamagedFile || damageIn(error)) return undefined;
      throw error;
    }
  });
}

function liveBytes({ source, columnIds }: RewrittenTable, segment: OpenSegment): number {
  const directory = directoryOf(segment);
  const isLive = new Set(columnIds);
  let [bytes, rowCount] = [0, 0];
  const first = firstAtLeast(directory.tableId, source.table.id);
  for (let page = first; directory.tableId[page] === source.table.id; page++) {
    const { columns } = new Page(segment.open, directory, page).head;
    bytes += directory.size[page];
    rowCount += directory.rowCount[page];
    for (let at = 0; at < columns.length; at++) if (!isLive.has(columns.columnId[at])) bytes -= columns.dataSize[at];
  }
  return bytes * (countRows(source) / rowCount);
}
