import {
  allValid,
  type BytesVector,
  FIXED_ARRAYS,
  type FixedArrayConstructor,
  type FixedVector,
  isNull,
  MAX_LOOPED_COPY,
  setNull,
  type Validity,
  type Vector,
  type Words,
  wordsOf,
} from '../../../core/batch.js';
import type { DataType } from '../../../core/types.js';
import type { Gathering } from './gathering.js';
import { grown } from './grow.js';
import { BytesPage, FixedPage, NULL, PAGE_BITS, PAGE_MASK, PAGE_ROWS, type Page, VALUE } from './page.js';

/** The cells of one column among the buffered rows. Rows are only ever added, so a reader's rows never change. */
export abstract class ColumnBuffer<Kind extends Page = Page> {
  /** With a hole wherever no row of a page gave the column. */
  constructor(protected readonly pages: Kind[]) {}

  static of(type: DataType): ColumnBuffer {
    const ArrayOfType = FIXED_ARRAYS[type.name];
    return ArrayOfType ? new FixedColumn(ArrayOfType, []) : new BytesColumn([]);
  }

  /** Orders the values of two rows, as DuckDB does. */
  abstract compare(a: number, b: number): number;
  /** A column that shares this one's pages from `firstPage` on. */
  abstract tail(firstPage: number): ColumnBuffer;
  protected abstract newPage(isFirst: boolean): Kind;
  protected abstract gatherValues(gathering: Gathering, validity: Validity): Vector;

  /** Returns how many bytes of memory that took. */
  append(at: number, vector: Vector, rowCount: number): number {
    let growth = 0;
    for (let start = 0; start < rowCount; ) {
      const [index, offset] = [(at + start) >>> PAGE_BITS, (at + start) & PAGE_MASK];
      const end = Math.min(rowCount, start + PAGE_ROWS - offset);
      growth -= this.pages[index]?.byteSize ?? 0;
      this.pages[index] ??= this.newPage(index === 0);
      this.pages[index].append(offset, vector, start, end);
      growth += this.pages[index].byteSize;
      start = end;
    }
    return growth;
  }

  recycle(pageCount: number): void {
    for (const page of this.pages.slice(0, pageCount)) page?.recycle();
  }

  /** How many rows gave the column, as a value or as NULL. */
  get givenCount(): number {
    return this.pages.reduce((total, page) => total + page.givenCount, 0);
  }

  get valueCount(): number {
    return this.pages.reduce((total, page) => total + page.valueCount, 0);
  }

  isGiven(row: number): boolean {
    return this.stateOf(row) >= NULL;
  }

  /** A row that left the column out is NULL. The vector is good until the next call on any column. */
  gather(gathering: Gathering, mayHaveNulls: boolean): Vector {
    return this.gatherValues(gathering, mayHaveNulls ? this.gatherValidity(gathering.rows) : undefined);
  }

  private stateOf(row: number): number {
    return this.pages[row >>> PAGE_BITS]?.states[row & PAGE_MASK] ?? 0;
  }

  private gatherValidity(rows: Uint32Array): Uint8Array {
    const validity = allValid(rows.length);
    for (let index = 0; index < rows.length; index++) {
      if (this.stateOf(rows[index]) !== VALUE) setNull(validity, index);
    }
    return validity;
  }
}

let scratch = new Uint8Array(0);

class FixedColumn extends ColumnBuffer<FixedPage> {
  constructor(
    private readonly ArrayOfType: FixedArrayConstructor,
    pages: FixedPage[],
  ) {
    super(pages);
  }

  compare(a: number, b: number): number {
    const x = this.pages[a >>> PAGE_BITS].values[a & PAGE_MASK];
    const y = this.pages[b >>> PAGE_BITS].values[b & PAGE_MASK];
    return Number(x > y) - Number(x < y);
  }

  tail(firstPage: number): ColumnBuffer {
    return new FixedColumn(this.ArrayOfType, this.pages.slice(firstPage));
  }

  // Most tables never fill a page between two flushes.
  protected newPage(isFirst: boolean): FixedPage {
    return isFirst ? new FixedPage(new this.ArrayOfType(0)) : FixedPage.fullSize(this.ArrayOfType);
  }

  protected gatherValues({ rows, spans }: Gathering, validity: Validity): FixedVector {
    scratch = grown(scratch, rows.length * 8);
    const values = new this.ArrayOfType(scratch.buffer, 0, rows.length);
    copySpans(this.pages, spans, values.BYTES_PER_ELEMENT === 8 ? 2 : 1, wordsOf(values));
    return { kind: 'fixed', values, validity };
  }
}

/** A page is missing or short where its rows left the column out. */
function copySpans(pages: readonly FixedPage[], spans: Uint32Array, wordsPerValue: number, target: Words): void {
  for (let index = 0; index < spans.length; index += 3) {
    const page: FixedPage | undefined = pages[spans[index] >>> PAGE_BITS];
    if (page === undefined) continue;
    const { words } = page;
    let from = (spans[index] & PAGE_MASK) * wordsPerValue;
    let to = spans[index + 1] * wordsPerValue;
    const end = Math.min(words.length, from + spans[index + 2] * wordsPerValue);
    while (from < end) target[to++] = words[from++];
  }
}

class BytesColumn extends ColumnBuffer<BytesPage> {
  compare(a: number, b: number): number {
    return Buffer.compare(this.bytesAt(a), this.bytesAt(b));
  }

  tail(firstPage: number): ColumnBuffer {
    return new BytesColumn(this.pages.slice(firstPage));
  }

  protected newPage(): BytesPage {
    return new BytesPage();
  }

  protected gatherValues({ rows }: Gathering, validity: Validity): BytesVector {
    const offsets = new Uint32Array(rows.length + 1);
    for (let index = 0; index < rows.length; index++) {
      offsets[index + 1] = offsets[index] + (isNull(validity, index) ? 0 : this.lengthAt(rows[index]));
    }
    const bytes = Buffer.allocUnsafe(offsets[rows.length]);
    for (let index = 0; index < rows.length; index++) {
      const to = offsets[index];
      const length = offsets[index + 1] - to;
      if (length > MAX_LOOPED_COPY) bytes.set(this.bytesAt(rows[index]), to);
      else if (length > 0) {
        const page = this.pages[rows[index] >>> PAGE_BITS];
        const from = page.offsets[rows[index] & PAGE_MASK];
        for (let i = 0; i < length; i++) bytes[to + i] = page.bytes[from + i];
      }
    }
    return { kind: 'bytes', offsets, bytes, validity };
  }

  private lengthAt(row: number): number {
    const { offsets } = this.pages[row >>> PAGE_BITS];
    return offsets[(row & PAGE_MASK) + 1] - offsets[row & PAGE_MASK];
  }

  private bytesAt(row: number): Uint8Array {
    return this.pages[row >>> PAGE_BITS].bytesAt(row & PAGE_MASK);
  }
}
