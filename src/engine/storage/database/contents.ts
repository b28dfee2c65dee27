import { convertPrecision, earlier, later } from '../../../core/time/precision.js';
import type { Change, DeleteRows } from '../../catalog/changes.js';
import type { TableDefinition } from '../../catalog/definitions.js';
import type { MemoryCatalog } from '../../catalog/memory-catalog.js';
import { cellsOfVector } from '../../cells/vectors.js';
import { RowBuffer } from '../buffer/row-buffer.js';
import { overlap, type Segment, spanOf } from '../files/segment.js';
import type { TimeRange } from '../files/stretch.js';
import type { Statement } from '../manifest/catalog-file.js';
import type { Deletion } from '../scan/deletions.js';
import type { TableKeys } from '../scan/source.js';

const MS_PER_MINUTE = 60_000;

/** A deletion that some segment or buffer is older than. */
export interface PendingDeletion extends Deletion {
  readonly change: Change & DeleteRows;
  readonly span: TimeRange;
}

/** What memory holds of one database. A statement changes only this and the journal. */
export class Contents {
  /** From the oldest. Only the last may take more rows. */
  buffers: readonly RowBuffer[] = [];
  deletions: readonly PendingDeletion[] = [];
  /** The last statement that deleted or dropped anything. */
  lastRemoval = 0;
  private openBuffer: RowBuffer | undefined;

  constructor(readonly catalog: MemoryCatalog) {}

  get bufferedBytes(): number {
    return this.buffers.reduce((bytes, buffer) => bytes + buffer.byteSize, 0);
  }

  /** Rows before this are past KEEP. */
  oldestKept(): bigint {
    const { keepMinutes, precision } = this.catalog.definition;
    return convertPrecision(BigInt(Date.now() - keepMinutes * MS_PER_MINUTE), 'ms', precision);
  }

  keysOf({ id, name, columns, hasCompositeKey }: TableDefinition): TableKeys {
    const { name: database, precision } = this.catalog.definition;
    return { database, name, precision, id, timeId: columns[0].id, keyId: hasCompositeKey ? columns[1].id : undefined };
  }

  deletionsOf(tableId: number): Deletion[] {
    return this.deletions
      .filter(({ change }) => change.tableId === tableId)
      .map(({ sequence, subtableIds, from, to, keys }) => ({ sequence, subtableIds, from, to, keys }));
  }

  apply({ sequence, changes }: Statement): void {
    for (const change of changes) {
      if (change.kind === 'dropDatabase') throw new Error('A database is dropped by a statement of its own');
      if (this.removesRows(change)) this.lastRemoval = sequence;
      if (change.kind === 'writeRows')
        this.bufferFor().append(change, this.require(change.tableId).columns[0].id, sequence);
      else if (change.kind === 'deleteRows') this.addDeletion(change, sequence);
      else this.catalog.apply(change);
    }
  }

  /** Later rows go to a new buffer, so those there are now do not change any more. */
  closeBuffer(): void {
    this.openBuffer = undefined;
  }

  /** The buffers are in the files. */
  dropBuffers(flushed: readonly RowBuffer[]): void {
    this.buffers = this.buffers.filter((buffer) => !flushed.includes(buffer));
    for (const buffer of flushed) buffer.release();
  }

  /** Forgets the deletions that nothing is older than any more. The files have the statements through `flushed`. */
  retireDeletions(segments: readonly Segment[], flushed: number): void {
    const { precision } = this.catalog.definition;
    this.deletions = this.deletions.filter(({ sequence, span, change }) => {
      if (sequence > flushed) return true;
      const isOlder = (segment: Segment): boolean =>
        segment.sequence < sequence && overlap(spanOf(segment, precision), span);
      return this.catalog.table(change.tableId) !== undefined && segments.some(isOlder);
    });
  }

  private removesRows(change: Change): boolean {
    if (change.kind !== 'defineTable') return ['deleteRows', 'dropSubtables', 'dropTable'].includes(change.kind);
    return change.table.columns.length < (this.catalog.table(change.table.id)?.columns.length ?? 0);
  }

  private bufferFor(): RowBuffer {
    if (this.openBuffer === undefined) {
      this.openBuffer = new RowBuffer();
      this.buffers = [...this.buffers, this.openBuffer];
    }
    return this.openBuffer;
  }

  private addDeletion(change: Change & DeleteRows, sequence: number): void {
    // A deletion hides rows of whole buffers, so one must not have rows from both sides of it.
    this.closeBuffer();
    const { subtableIds, from, to } = change;
    const span = { from: from.reduce(earlier), to: to.reduce(later) };
    const keys = change.keys && cellsOfVector(change.keys, subtableIds.length);
    this.deletions = [...this.deletions, { sequence, subtableIds, from, to, keys, change, span }];
  }

  private require(tableId: number): TableDefinition {
    const table = this.catalog.table(tableId);
    if (table === undefined) throw new Error(`Database ${this.catalog.definition.name} has no table ${tableId}`);
    return table;
  }
}
