import { withCapacity } from '../cells/builder.js';
import { type Cells, cellsOf, isNullAt } from '../cells/cells.js';

/** One tag of every subtable of a table, by subtable id. Each text is kept once. */
export class TagColumn {
  private numbers: Float64Array = new Float64Array(0);
  private rests: Float64Array | undefined;
  private texts: string[] | undefined;
  private placesOfTexts: Map<string, number> | undefined;
  private length = 0;
  /** By number, the ids that have it, among those below `indexedLength`. It is made when it is first needed. */
  private index: Map<number, number[]> | undefined;
  private indexedLength = 0;

  /** An id beyond them is NULL. Setting later ids leaves them as they are. */
  get cells(): Cells {
    return cellsOf(this.numbers.subarray(0, this.length), this.rests?.subarray(0, this.length), this.texts);
  }

  /** A copy for the given ids, without the texts that none of them has any more. */
  copyFor(ids: Uint32Array): TagColumn {
    const [copy, { cells }] = [new TagColumn(), this];
    if (this.texts && this.texts.length > 2 * ids.length) {
      for (const id of ids) if (id < this.length) copy.set(id, cells, id);
      return copy;
    }
    // Texts are only ever added, so both can use one list.
    const { length, texts, placesOfTexts } = this;
    return Object.assign(copy, {
      numbers: cells.numbers.slice(),
      rests: cells.rests?.slice(),
      texts,
      placesOfTexts,
      length,
    });
  }

  set(id: number, source: Cells, row: number): void {
    if (id < this.indexedLength) this.index = undefined;
    if (id >= this.numbers.length) {
      const capacity = Math.max(id + 1, 2 * this.numbers.length);
      this.numbers = withCapacity(this.numbers, capacity).fill(Number.NaN, this.length);
      this.rests &&= withCapacity(this.rests, capacity);
    }
    this.length = Math.max(this.length, id + 1);
    const number = source.numbers[row];
    this.numbers[id] = source.texts && !isNullAt(source, row) ? this.placeOf(source.texts[number]) : number;
    if (source.rests?.[row]) this.rests ??= new Float64Array(this.numbers.length);
    if (this.rests) this.rests[id] = source.rests?.[row] ?? 0;
  }

  /** In order, the ids whose text is the given one, or whose number is nearest to the same double. */
  idsWith({ numbers: [number], texts }: Cells): readonly number[] {
    if (this.index === undefined) this.indexedLength = 0;
    this.index ??= new Map();
    for (; this.indexedLength < this.length; this.indexedLength++) {
      const others = this.index.get(this.numbers[this.indexedLength]);
      if (others) others.push(this.indexedLength);
      else this.index.set(this.numbers[this.indexedLength], [this.indexedLength]);
    }
    const wanted = texts ? this.placesOfTexts?.get(texts[number]) : number;
    return (wanted !== undefined && this.index.get(wanted)) || [];
  }

  private placeOf(text: string): number {
    this.texts ??= [];
    this.placesOfTexts ??= new Map();
    let place = this.placesOfTexts.get(text);
    if (place === undefined) {
      place = this.texts.push(text) - 1;
      this.placesOfTexts.set(text, place);
    }
    return place;
  }
}
