import type { ResultColumn } from '../../core/backend.js';
import { type Batch, type BytesVector, isNull, isWide, type Validity, type Vector, wordsOf } from '../../core/batch.js';
import { writeAscii } from '../../core/digits.js';
import { shortestFloat } from '../../core/float.js';
import { MAX_TIMESTAMP_BYTES, TimestampFormatter, type TimestampStyle } from '../../core/time/format.js';
import type { Precision } from '../../core/time/precision.js';
import type { Zone } from '../../core/time/zone.js';
import { type DataType, isBinary } from '../../core/types.js';
import { MAX_NUMBER_BYTES, writeDouble, writeInteger, writeWideInteger } from './numbers.js';
import { Output } from './output.js';
import { MAX_ESCAPE_BYTES, writeHex, writeRaw, writeString } from './strings.js';

export interface RowFormat {
  readonly timestamps: TimestampStyle | 'ticks';
  readonly zone: Zone;
  /** `{"name":value}` in place of `[value]`. */
  readonly rowsAsObjects: boolean;
}

/** Writes one cell into room that is reserved, and returns the next position. */
type CellWriter = (bytes: Buffer, at: number, row: number) => number;

interface BoundColumn {
  /** What precedes the cell: a bracket or a comma, and in an object the key. */
  readonly lead: Buffer;
  readonly validity: Validity;
  readonly write: CellWriter;
}

const QUOTE = 0x22;
const COMMA = 0x2c;
const MAX_FIXED_CELL_BYTES = Math.max(MAX_NUMBER_BYTES, MAX_TIMESTAMP_BYTES + 2);
const [ARRAY_START, NEXT_ELEMENT] = [Buffer.from('['), Buffer.from(',')];

/** Turns batches into comma-separated JSON rows, straight from their vectors to bytes. */
export class RowEncoder {
  readonly output = new Output();
  rowCount = 0;
  readonly #types: readonly DataType[];
  readonly #leads: readonly Buffer[];
  readonly #formatters: readonly (TimestampFormatter | undefined)[];
  readonly #rowEnd: number;
  /** The most that a row takes, apart from the content of its strings. */
  readonly #fixedRowBytes: number;

  constructor(result: { columns: readonly ResultColumn[]; precision: Precision }, format: RowFormat) {
    const { timestamps, zone, rowsAsObjects } = format;
    this.#types = result.columns.map(({ type }) => type);
    this.#leads = result.columns.map(({ name }, index) => {
      if (rowsAsObjects) return Buffer.from(`${index === 0 ? '{' : ','}${JSON.stringify(name)}:`);
      return index === 0 ? ARRAY_START : NEXT_ELEMENT;
    });
    this.#formatters = this.#types.map(({ name }) => {
      if (name !== 'TIMESTAMP' || timestamps === 'ticks') return undefined;
      return new TimestampFormatter(result.precision, zone, timestamps);
    });
    this.#rowEnd = (rowsAsObjects ? '}' : ']').charCodeAt(0);
    this.#fixedRowBytes = this.#leads.reduce((total, lead) => total + lead.length + MAX_FIXED_CELL_BYTES, 2);
  }

  /** Encodes rows from `start`, until `end` or until the output holds `enoughBytes`. Returns the next row. */
  encode(batch: Batch, start: number, end: number, enoughBytes: number): number {
    const { output } = this;
    const columns = this.#bind(batch);
    const strings = batch.columns.filter((vector) => vector.kind === 'bytes');
    let row = start;
    for (; row < end && output.length < enoughBytes; row++) {
      output.reserve(this.#fixedRowBytes + MAX_ESCAPE_BYTES * stringBytes(strings, row));
      const { bytes } = output;
      let at = output.length;
      if (this.rowCount++ > 0) bytes[at++] = COMMA;
      for (const { lead, validity, write } of columns) {
        if (lead.length === 1) bytes[at++] = lead[0];
        else at = writeRaw(bytes, at, lead, 0, lead.length);
        at = isNull(validity, row) ? writeAscii(bytes, at, 'null') : write(bytes, at, row);
      }
      bytes[at] = this.#rowEnd;
      output.length = at + 1;
    }
    return row;
  }

  #bind(batch: Batch): BoundColumn[] {
    return this.#types.map((type, index) => {
      const vector = batch.columns[index];
      const write = cellWriter(type, vector, this.#formatters[index]);
      return { lead: this.#leads[index], validity: vector.validity, write };
    });
  }
}

function stringBytes(vectors: readonly BytesVector[], row: number): number {
  let total = 0;
  for (const { offsets } of vectors) total += offsets[row + 1] - offsets[row];
  return total;
}

function cellWriter(type: DataType, vector: Vector, formatter: TimestampFormatter | undefined): CellWriter {
  if (type.name === 'NULL') return (bytes, at) => writeAscii(bytes, at, 'null');
  if (vector.kind === 'bytes') return bytesWriter(type, vector);

  const { values } = vector;
  if (isWide(values)) return wideWriter(values, formatter);
  if (type.name === 'BOOL') return (bytes, at, row) => writeAscii(bytes, at, values[row] === 0 ? 'false' : 'true');
  if (type.name === 'FLOAT') return (bytes, at, row) => writeDouble(bytes, at, shortestFloat(values[row]));
  if (type.name === 'DOUBLE') return (bytes, at, row) => writeDouble(bytes, at, values[row]);
  return (bytes, at, row) => writeInteger(bytes, at, values[row]);
}

function bytesWriter(type: DataType, { bytes: source, offsets }: BytesVector): CellWriter {
  if (type.name === 'JSON') return (bytes, at, row) => writeRaw(bytes, at, source, offsets[row], offsets[row + 1]);
  if (isBinary(type)) return (bytes, at, row) => writeHex(bytes, at, source, offsets[row], offsets[row + 1]);
  return (bytes, at, row) => writeString(bytes, at, source, offsets[row], offsets[row + 1]);
}

/** Reads 64-bit values as two halves, little-endian, since making a BigInt of each would cost more than all the rest. */
function wideWriter(values: BigInt64Array | BigUint64Array, formatter: TimestampFormatter | undefined): CellWriter {
  const halves = wordsOf(values);
  if (formatter !== undefined) {
    return (bytes, at, row) => {
      bytes[at] = QUOTE;
      const next = formatter.write(bytes, at + 1, halves[2 * row + 1], halves[2 * row]);
      bytes[next] = QUOTE;
      return next + 1;
    };
  }
  if (values instanceof BigUint64Array) {
    return (bytes, at, row) => writeWideInteger(bytes, at, halves[2 * row + 1] >>> 0, halves[2 * row] >>> 0);
  }
  return (bytes, at, row) => writeWideInteger(bytes, at, halves[2 * row + 1], halves[2 * row] >>> 0);
}
