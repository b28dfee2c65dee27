import { Declined } from '../reads.js';

// The rows of a subtable mostly come together, so these look an id up only where it changes.

export function distinct(ids: Uint32Array): number[] {
  const seen = new Set<number>();
  for (let row = 0; row < ids.length; row++) if (row === 0 || ids[row] !== ids[row - 1]) seen.add(ids[row]);
  return [...seen];
}

/** Where each id stands among the others. */
export function placesOf(ids: ArrayLike<number>, among: ArrayLike<number>): Int32Array {
  const places = new Map<number, number>();
  for (let place = 0; place < among.length; place++) places.set(among[place], place);
  const rows = new Int32Array(ids.length);
  for (let row = 0; row < ids.length; row++) {
    const place = row > 0 && ids[row] === ids[row - 1] ? rows[row - 1] : places.get(ids[row]);
    if (place === undefined) throw new Declined();
    rows[row] = place;
  }
  return rows;
}
