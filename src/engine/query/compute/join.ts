import { type Cells, isNullAt, NO_ROW } from '../../cells/cells.js';
import { Declined } from './declined.js';
import { Groups } from './groups.js';

export interface Side {
  readonly keys: readonly Cells[];
  readonly rowCount: number;
}

/** The pairs of rows whose keys are equal and not NULL. With `keepsLeft`, a left row without any is paired with NO_ROW. */
export function matchingRows(left: Side, right: Side, keepsLeft: boolean, maxRows: number): [Int32Array, Int32Array] {
  const groups = new Groups(left.keys.length);
  const groupsOfRight = groups.of(right.keys, right.rowCount);
  const groupsOfLeft = groups.of(left.keys, left.rowCount);
  const firstOfGroup = new Int32Array(left.rowCount + right.rowCount).fill(NO_ROW);
  const nextInGroup = new Int32Array(right.rowCount);
  for (let row = right.rowCount - 1; row >= 0; row--) {
    if (right.keys.some((cells) => isNullAt(cells, row))) continue;
    nextInGroup[row] = firstOfGroup[groupsOfRight[row]];
    firstOfGroup[groupsOfRight[row]] = row;
  }
  const [lefts, rights]: number[][] = [[], []];
  for (let row = 0; row < left.rowCount; row++) {
    const first = firstOfGroup[groupsOfLeft[row]];
    if (first === NO_ROW && keepsLeft) {
      lefts.push(row);
      rights.push(NO_ROW);
    }
    for (let match = first; match !== NO_ROW; match = nextInGroup[match]) {
      lefts.push(row);
      rights.push(match);
    }
    if (lefts.length > maxRows) throw new Declined();
  }
  return [new Int32Array(lefts), new Int32Array(rights)];
}
