import type { Batch } from '../../../core/batch.js';
import type { DataType } from '../../../core/types.js';
import { inScratch } from '../../cells/scratch.js';
import { cellsOfVector, vectorOfCells } from '../../cells/vectors.js';
import { reading } from '../../storage/scan/source.js';
import { Frame, frameOf, RowsBuilder } from '../compute/frame.js';
import { Scanning, type ScanTask } from '../compute/scanning.js';

// Between frames and the batches that DuckDB and the protocols take.

export interface TypedColumn {
  readonly id: number;
  readonly type: DataType;
}

export function batchOfFrame(frame: Frame, columns: readonly TypedColumn[]): Batch {
  return { rowCount: frame.rowCount, columns: columns.map(({ id, type }) => vectorOfCells(frame.cells(id), type)) };
}

export function* batchesOfFrame(frame: Frame, columns: readonly TypedColumn[], batchRows: number): Generator<Batch> {
  for (let start = 0; start < frame.rowCount; start += batchRows) {
    yield batchOfFrame(frame.slice(start, start + batchRows), columns);
  }
}

/** Runs a task on this thread, a few milliseconds at a time. A batch may have no rows. */
export function* batchesOfTask(task: ScanTask, columns: readonly TypedColumn[]): Generator<Batch> {
  const scanning = new Scanning(task);
  const next = (): Batch | undefined => {
    const pieces = scanning.nextPieces();
    return pieces.length > 0 ? inScratch(() => batchOfFrame(scanning.frameOf(pieces), columns)) : undefined;
  };
  for (let batch = reading(task.source.table, next); batch; batch = reading(task.source.table, next)) yield batch;
}

export function frameOfBatches(batches: readonly Batch[], columns: readonly TypedColumn[]): Frame {
  const ids = columns.map(({ id }) => id);
  const rows = new RowsBuilder(ids);
  for (const { rowCount, columns: vectors } of batches) {
    rows.add(new Frame(rowCount, (id) => cellsOfVector(vectors[ids.indexOf(id)], rowCount)));
  }
  return frameOf(rows.finish());
}
