import type { ResultSet } from '../../core/backend.js';
import type { Zone } from '../../core/time/zone.js';
import { INT } from '../../core/types.js';
import type { Pieces } from '../http/answer.js';
import { RowEncoder } from '../json/rows.js';
import type { Shape } from './shapes.js';

export interface Layout {
  readonly shape: Shape;
  readonly zone: Zone;
  readonly rowsAsObjects: boolean;
  readonly rowLimit: number;
}

/** An answer up to this size goes out whole. Encoding a piece holds the event loop for about a millisecond. */
const PIECE_BYTES = 256 * 1024;

const AFFECTED_ROWS = [{ name: 'affected_rows', type: INT }];
const affectedOpenings: Partial<Record<Shape['version'], string>> = {};
const CREATE_DATABASE = /^\s*create\s+database\b/i;

export function affectedRowsAnswer(statement: Buffer, rowCount: number, { shape, rowsAsObjects }: Layout): string {
  // The manual of 2.x counts a new database as one row; that of 3.x, as none.
  const count = shape.version === 2 && CREATE_DATABASE.test(statement.toString('latin1', 0, 256)) ? 1 : rowCount;
  affectedOpenings[shape.version] ??= shape.opening(AFFECTED_ROWS);
  const row = rowsAsObjects ? `{"affected_rows":${count}}` : `[${count}]`;
  return `${affectedOpenings[shape.version]}${row}],"rows":1}`;
}

export async function* resultAnswer(result: ResultSet, layout: Layout): Pieces {
  const { shape, zone, rowsAsObjects, rowLimit } = layout;
  const encoder = new RowEncoder(result, { timestamps: shape.timestamps, zone, rowsAsObjects });
  const { output } = encoder;
  output.text(shape.opening(result.columns));

  for await (const batch of result.batches) {
    const end = Math.min(batch.rowCount, rowLimit - encoder.rowCount);
    for (let row = 0; row < end; ) {
      if (output.length >= PIECE_BYTES) yield output.take();
      row = encoder.encode(batch, row, end, PIECE_BYTES);
    }
    if (encoder.rowCount >= rowLimit) break;
  }
  output.text(`],"rows":${encoder.rowCount}}`);
  return output.take();
}
