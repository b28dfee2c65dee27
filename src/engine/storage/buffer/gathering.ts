import { PAGE_MASK } from './page.js';

/** Sorting the spans costs more than it saves for fewer rows than this. */
const MIN_SORTED_ROWS = 8192;

/**
 * Buffered rows to copy out, in the order of their keys. That order jumps all over the buffer, and a flush spent a fifth
 * of a load's time waiting for memory. So the rows are found once for all columns, as spans in the order of the buffer.
 */
export class Gathering {
  /** Three numbers each: its first row, its place among `rows`, and its length. A span lies in one page. */
  readonly spans: Uint32Array;

  constructor(readonly rows: Uint32Array) {
    const places = placesOfSpans(rows);
    const order = new Float64Array(places.length - 1).map((_, span) => span);
    if (rows.length >= MIN_SORTED_ROWS) sortByRow(order, (span) => rows[places[span]]);
    this.spans = new Uint32Array(3 * order.length);
    for (let index = 0; index < order.length; index++) {
      const place = places[order[index]];
      this.spans[3 * index] = rows[place];
      this.spans[3 * index + 1] = place;
      this.spans[3 * index + 2] = places[order[index] + 1] - place;
    }
  }
}

/** Where each span starts, and then where the last one ends. */
function placesOfSpans(rows: Uint32Array): number[] {
  const places: number[] = [];
  for (let place = 0; place < rows.length; place++) {
    const row = rows[place];
    if (place === 0 || row !== rows[place - 1] + 1 || (row & PAGE_MASK) === 0) places.push(place);
  }
  places.push(rows.length);
  return places;
}

/** A typed array sorts numbers several times as fast as it sorts by a function, so each span is tagged with its row. */
function sortByRow(spans: Float64Array, rowOf: (span: number) => number): void {
  const count = spans.length;
  for (let span = 0; span < count; span++) spans[span] = rowOf(span) * count + span;
  spans.sort();
  for (let index = 0; index < count; index++) spans[index] %= count;
}
