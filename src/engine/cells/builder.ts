import { MAX_LOOPED_COPY } from '../../core/batch.js';
import { type Cells, cellsOf, LEFT_OUT } from './cells.js';

const NO_NUMBERS = new Float64Array(0);
const MIN_CAPACITY = 8;

/** Cells that grow at their end. What it is given is copied, so it outlives the scratch that the source lay in. */
export class CellsBuilder {
  length = 0;
  /** As long as `numbers`, with zeros where nothing was set. */
  rests: Float64Array | undefined;
  texts: string[] | undefined;

  constructor(
    /** Longer than `length` where there is room to spare. */
    public numbers: Float64Array = NO_NUMBERS,
    /** Otherwise a cell that was left out becomes a plain NULL. */
    private readonly keepsLeftOut = false,
  ) {}

  /** Adds rows whose numbers the caller then sets. Returns the first of them. */
  extend(rowCount: number): number {
    const first = this.length;
    this.length += rowCount;
    if (this.length > this.numbers.length) {
      const capacity = Math.max(this.length, 2 * this.numbers.length, MIN_CAPACITY);
      this.numbers = withCapacity(this.numbers, capacity);
      this.rests &&= withCapacity(this.rests, capacity);
    }
    return first;
  }

  setRest(row: number, rest: number): void {
    if (rest === 0 || (rest === LEFT_OUT && !this.keepsLeftOut)) return;
    this.rests ??= new Float64Array(this.numbers.length);
    this.rests[row] = rest;
  }

  /** Returns the number that stands for the text. */
  placeOf(text: string): number {
    this.texts ??= [];
    return this.texts.push(text) - 1;
  }

  addNumber(number: number): void {
    const row = this.extend(1);
    this.numbers[row] = number;
  }

  addBigint(value: bigint): void {
    const nearest = Number(value);
    this.addNumber(nearest);
    if (!Number.isSafeInteger(nearest)) this.setRest(this.length - 1, Number(value - BigInt(nearest)));
  }

  addLeftOut(rowCount: number): void {
    const first = this.extend(rowCount);
    this.numbers.fill(Number.NaN, first, this.length);
    for (let row = first; this.keepsLeftOut && row < this.length; row++) this.setRest(row, LEFT_OUT);
  }

  addRow({ numbers, rests, texts }: Cells, row: number): void {
    const number = numbers[row];
    this.addNumber(texts && !Number.isNaN(number) ? this.placeOf(texts[number]) : number);
    if (rests) this.setRest(this.length - 1, rests[row]);
  }

  add(source: Cells, start = 0, end = source.numbers.length): void {
    if (source.texts || source.rests) {
      for (let row = start; row < end; row++) this.addRow(source, row);
      return;
    }
    const shift = this.extend(end - start) - start;
    const [from, to] = [source.numbers, this.numbers];
    if (end - start > MAX_LOOPED_COPY) to.set(from.subarray(start, end), start + shift);
    else for (let row = start; row < end; row++) to[row + shift] = from[row];
  }

  /** Shares its memory with the builder. */
  cells(): Cells {
    const { numbers, rests, texts, length } = this;
    return length === numbers.length
      ? cellsOf(numbers, rests, texts)
      : cellsOf(numbers.subarray(0, length), rests?.subarray(0, length), texts);
  }

  clear(): void {
    this.length = 0;
    this.rests = undefined;
    this.texts = undefined;
  }
}

export function withCapacity(numbers: Float64Array, capacity: number): Float64Array {
  const larger = new Float64Array(capacity);
  larger.set(numbers);
  return larger;
}
