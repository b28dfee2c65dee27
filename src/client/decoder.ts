import type { ResultColumn } from '../core/backend.js';
import type { Batch } from '../core/batch.js';
import { typeNamed } from '../core/table-description.js';
import { VectorBuilder } from '../core/vector-builder.js';
import { type CellReader, cellReaderOf, malformedAnswer, TimestampReader } from './cells.js';

const [QUOTE, BACKSLASH, COMMA, LETTER_N] = Buffer.from('"\\,n');
const [OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('[]{}');
/** A quote in a column's name is escaped, so the first match is the real one. */
const START_OF_ROWS = ',"data":[';
const ROW_COUNT = /^\],"rows":(\d+)/;
const INCOMPLETE = -1;

/**
 * Turns the pieces of an answer into batches. `JSON.parse` would need the whole answer, round 64-bit integers, and
 * replace bytes that are not UTF-8.
 */
export class AnswerDecoder {
  readonly timestamps = new TimestampReader();
  /** Known once the opening has arrived. */
  columns: readonly ResultColumn[] | undefined;
  #readers: readonly CellReader[] = [];
  /** Where each cell of the current row ends. */
  #ends = new Int32Array(0);
  #unread: Buffer = Buffer.alloc(0);
  #rowCount = 0;

  /** The rows that this piece completes. */
  decode(piece: Buffer): Batch {
    const bytes = this.#unread.length === 0 ? piece : Buffer.concat([this.#unread, piece]);
    let at = this.columns === undefined ? this.#readOpening(bytes) : 0;
    const builders = this.columns?.map(({ type }) => new VectorBuilder(type)) ?? [];
    const before = this.#rowCount;
    while (this.columns !== undefined && bytes[at] !== CLOSE_ARRAY) {
      const start = this.#rowCount === 0 ? at : at + 1;
      const end = this.#findCells(bytes, start);
      if (end === INCOMPLETE) break;
      this.#readCells(bytes, start, builders);
      this.#rowCount++;
      at = end;
    }
    this.#unread = bytes.subarray(at);
    return { rowCount: this.#rowCount - before, columns: builders.map((builder) => builder.finish()) };
  }

  /** Checks, after the last piece, that every row that the server counted has been read. */
  finish(): void {
    const counted = ROW_COUNT.exec(this.#unread.toString('latin1', 0, 64))?.[1];
    if (Number(counted) === this.#rowCount) return;
    throw malformedAnswer(`it counts ${counted ?? 'no'} rows, and ${this.#rowCount} could be read`);
  }

  #readOpening(bytes: Buffer): number {
    const end = bytes.indexOf(START_OF_ROWS);
    if (end === -1) return 0;
    const opening: { column_meta: [string, string, number][] } = JSON.parse(`${bytes.toString('utf8', 0, end)}}`);
    this.columns = opening.column_meta.map(([name, type, length]) => ({ name, type: typeNamed(type, length) }));
    this.#readers = this.columns.map(({ type }) => cellReaderOf(type, this.timestamps));
    this.#ends = new Int32Array(this.columns.length);
    return end + START_OF_ROWS.length;
  }

  /** Returns the position after the row that opens at `start`. */
  #findCells(bytes: Buffer, start: number): number {
    const ends = this.#ends;
    let at = start;
    for (let column = 0; column < ends.length; column++) {
      if (at >= bytes.length) return INCOMPLETE;
      if (bytes[at] !== (column === 0 ? OPEN_ARRAY : COMMA)) throw this.#malformedRow();
      at = endOfCell(bytes, at + 1);
      ends[column] = at;
    }
    if (at >= bytes.length) return INCOMPLETE;
    if (bytes[at] !== CLOSE_ARRAY) throw this.#malformedRow();
    return at + 1;
  }

  #readCells(bytes: Buffer, rowStart: number, builders: readonly VectorBuilder[]): void {
    let start = rowStart + 1;
    for (let column = 0; column < builders.length; column++) {
      const end = this.#ends[column];
      if (bytes[start] === LETTER_N) builders[column].addNull();
      else this.#readers[column](builders[column], bytes, start, end);
      start = end + 1;
    }
  }

  #malformedRow(): Error {
    return malformedAnswer(`row ${this.#rowCount + 1} does not have ${this.#ends.length} values`);
  }
}

/** The position of the comma or bracket after a value, or one beyond the bytes. */
function endOfCell(bytes: Buffer, start: number): number {
  let isInObject = false;
  let at = start;
  for (; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) at = closingQuote(bytes, at + 1);
    else if (byte === OPEN_OBJECT || byte === CLOSE_OBJECT) isInObject = byte === OPEN_OBJECT;
    else if (!isInObject && (byte === COMMA || byte === CLOSE_ARRAY)) break;
  }
  return at;
}

function closingQuote(bytes: Buffer, start: number): number {
  let at = start;
  while (at < bytes.length && bytes[at] !== QUOTE) at += bytes[at] === BACKSLASH ? 2 : 1;
  return at;
}
