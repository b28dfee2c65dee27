import type { TableDefinition } from '../../catalog/definitions.js';
import type { Segment } from '../files/segment.js';
import type { MakeFile } from '../manifest/file-set.js';
import type { ListedFile, Manifest } from '../manifest/manifest.js';
import type { Rewritten, RewrittenTable } from '../merge/rewrite.js';
import { batchRowsFor } from '../scan/batch.js';
import type { Source } from '../scan/source.js';
import type { Contents } from './contents.js';

// What a flush and a merge both do on the event loop.

export interface NewRows {
  readonly file: ListedFile;
  readonly segments: readonly Segment[];
  readonly overwrittenCount: number;
}

/** The table's present columns, of the given rows, without the deleted ones. */
export function rewrittenTable(
  contents: Contents,
  table: TableDefinition,
  rows: Pick<Source, 'subtableIds' | 'buffers' | 'from'>,
): RewrittenTable {
  return {
    source: { ...rows, table: contents.keysOf(table), segments: [], deletions: contents.deletionsOf(table.id) },
    columnIds: table.columns.map(({ id }) => id),
    batchRows: batchRowsFor(table.columns.map(({ type }) => type)),
  };
}

/** `sequence` is the last statement that the rewrite knows of. */
export function writeRowFile(
  makeFile: MakeFile,
  sequence: number,
  rewrite: (descriptor: number) => Promise<Rewritten>,
): Promise<NewRows> {
  return makeFile('rows', async ({ fd }, name) => {
    const { segments, fileSize, overwrittenCount } = await rewrite(fd);
    return {
      file: { name, size: fileSize },
      segments: segments.map((segment) => ({ file: name, ...segment, sequence })),
      overwrittenCount,
    };
  });
}

/** The manifest with these segments, and only the files that they lie in. */
export function withSegments(manifest: Manifest, segments: readonly Segment[], added?: ListedFile): Manifest {
  const used = new Set(segments.map(({ file }) => file));
  const rowFiles = [...manifest.rowFiles, ...(added ? [added] : [])].filter(({ name }) => used.has(name));
  return { ...manifest, rowFiles, segments };
}
