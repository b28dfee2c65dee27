import type { Vector } from '../../../core/batch.js';
import type { Field } from '../shapes.js';
import { joined, type Packed } from './packed.js';
import type { Stretch } from './tile.js';

/** Rows that memory holds, in the order of subtable and time. A column is copied out only when it is asked for. */
export class HeldRows {
  readonly rowCount: number;

  constructor(
    private readonly stretches: readonly Stretch[],
    /** By the id of the table's column or tag. */
    private readonly fields: ReadonlyMap<number, Field>,
    /** Set for a normal table, which is stored under another id. */
    private readonly soleSubtableId: number | undefined,
  ) {
    this.rowCount = stretches.reduce((count, { start, end }) => count + end - start, 0);
  }

  subtableIds(): Uint32Array {
    const ids = new Uint32Array(this.rowCount);
    let at = 0;
    for (const { subtableId, start, end } of this.stretches) {
      ids.fill(this.soleSubtableId ?? subtableId, at, at + end - start);
      at += end - start;
    }
    return ids;
  }

  vector(columnId: number): Vector {
    const { id, type } = this.fields.get(columnId) as Field;
    return joined(type, this.stretches, ({ tile }) => tile.columns.get(id) as Packed);
  }

  /** Only the rows whose mark is not 0. */
  marked(marks: Uint8Array): HeldRows {
    const kept: Stretch[] = [];
    let at = 0;
    for (const { tile, subtableId, start, end } of this.stretches) {
      const shift = at - start;
      for (let row = start; row < end; row++) {
        if (marks[row + shift] === 0) continue;
        const first = row;
        while (row < end && marks[row + shift] !== 0) row++;
        kept.push({ tile, subtableId, start: first, end: row });
      }
      at += end - start;
    }
    return new HeldRows(kept, this.fields, this.soleSubtableId);
  }
}
