import { Scan } from './scan.js';
import { reading, type Source } from './source.js';

/** Reads the index, and times only where a range cuts a block or rows overlap. */
export function countRows(source: Source): number {
  return reading(source.table, () => {
    const scan = new Scan(source);
    let rowCount = 0;
    for (let piece = scan.next(); piece; piece = scan.next()) rowCount += piece.end - piece.start;
    return rowCount;
  });
}
