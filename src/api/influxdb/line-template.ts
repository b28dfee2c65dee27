import { PlainNumber } from '../../core/plain-number.js';
import { INTEGER_RANGES, isInteger } from '../../core/types.js';
import type { VectorBuilder } from '../../core/vector-builder.js';
import { MAX_FLOAT } from '../../sql/insert/numbers.js';
import type { FieldGroup, Measurement } from '../collectors/points.js';
import type { Series } from '../collectors/series.js';
import type { Field } from '../collectors/typed-value.js';

const [MINUS, QUOTE, BACKSLASH] = [0x2d, 0x22, 0x5c];
const MISMATCH = -1;

// How a field's value is read. Integers are WIDE at 64 bits, and OTHER is left to the general reader.
const NARROW = 0;
const WIDE = 1;
const REAL = 2;
const BOOL = 3;
const TEXT = 4;
const OTHER = 5;

const FORM_OF_TYPE: Readonly<Record<string, number>> = { DOUBLE: REAL, FLOAT: REAL, BOOL, VARCHAR: TEXT };

const number = new PlainNumber();

/** What all the lines of a request share. */
export interface Body {
  readonly bytes: Buffer;
  readonly view: DataView;
  readonly ticksPerUnit: number;
  readonly ticksPerMs: number;
}

/** Bytes that are compared four at a time: the keys are most of a line. */
class FixedText {
  readonly #bytes: Buffer;
  readonly #words: number[] = [];

  constructor(text: string) {
    this.#bytes = Buffer.from(text);
    for (let at = 0; at + 4 <= this.#bytes.length; at += 4) this.#words.push(this.#bytes.readInt32LE(at));
  }

  /** Where the text ends, if it stands at `start`; or else -1. */
  skip({ bytes, view }: Body, start: number): number {
    const expected = this.#bytes;
    const words = this.#words;
    if (start + expected.length > bytes.length) return MISMATCH;
    for (let index = 0; index < words.length; index++) {
      if (view.getInt32(start + 4 * index, true) !== words[index]) return MISMATCH;
    }
    for (let index = 4 * words.length; index < expected.length; index++) {
      if (bytes[start + index] !== expected[index]) return MISMATCH;
    }
    return start + expected.length;
  }
}

const [TRUE, FALSE] = [new FixedText('true'), new FixedText('false')];

/** One field of a template, and its value in the line being read. */
class Slot {
  readonly #form: number;
  readonly #min: number = -Number.MAX_VALUE;
  readonly #max: number = Number.MAX_VALUE;
  /** A number as in `PlainNumber`, or a text from `whole` to `rest`. */
  #whole = 0;
  #scale = 1;
  #rest = 0;

  constructor(
    /** All that stands between the previous value and this one. */
    readonly before: FixedText,
    readonly builder: VectorBuilder,
  ) {
    const { type } = builder;
    if (isInteger(type)) {
      this.#form = type.length === 8 ? WIDE : NARROW;
      [this.#min, this.#max] = [Number(INTEGER_RANGES[type.name].min), Number(INTEGER_RANGES[type.name].max)];
    } else {
      this.#form = FORM_OF_TYPE[type.name] ?? OTHER;
      if (type.name === 'FLOAT') [this.#min, this.#max] = [-MAX_FLOAT, MAX_FLOAT];
    }
  }

  /** Returns where the value ends, or -1. */
  read(body: Body, start: number, lineEnd: number): number {
    const { bytes } = body;
    if (this.#form === BOOL) return this.#readBool(body, start);
    if (this.#form === TEXT) return this.#readText(bytes, start, lineEnd);
    if (this.#form === OTHER) return MISMATCH;
    const end = this.#form === REAL ? number.readReal(bytes, start) : number.readInteger(bytes, start);
    this.#whole = number.whole;
    this.#scale = number.scale;
    this.#rest = number.rest;
    const isInRange = number.whole >= this.#min && number.whole <= this.#max;
    const isTooLong = this.#form === NARROW && number.scale !== 1;
    const isUnsignedWithMinus = this.#min === 0 && bytes[start] === MINUS;
    return isInRange && !isTooLong && !isUnsignedWithMinus ? end : MISMATCH;
  }

  keep(bytes: Buffer): void {
    if (this.#form === WIDE) this.builder.addWide(this.#whole, this.#scale, this.#rest);
    else if (this.#form === TEXT) this.builder.addBytes(bytes, this.#whole, this.#rest);
    else this.builder.addNumber(this.#whole);
  }

  #readBool(body: Body, start: number): number {
    const end = TRUE.skip(body, start);
    this.#whole = end === MISMATCH ? 0 : 1;
    return end === MISMATCH ? FALSE.skip(body, start) : end;
  }

  #readText(bytes: Buffer, start: number, lineEnd: number): number {
    let at = start + 1;
    while (at < lineEnd && bytes[at] !== QUOTE && bytes[at] !== BACKSLASH) at++;
    this.#whole = start + 1;
    this.#rest = at;
    return bytes[start] === QUOTE && at < lineEnd && bytes[at] === QUOTE ? at + 1 : MISMATCH;
  }
}

/**
 * The shortcut for a line that differs from its measurement's previous line only in its values, as most do. It refuses
 * nothing: any other line is left to the general reader, which defines what a line means.
 */
export class LineTemplate {
  readonly #slots: Slot[];
  readonly #beforeTimestamp: FixedText;

  constructor(
    readonly measurement: Measurement,
    readonly group: FieldGroup,
    fields: readonly Field[],
    keys: readonly string[],
    readonly body: Body,
  ) {
    this.#slots = fields.map(({ name }, index) => {
      const separator = index === 0 ? '' : `${fields[index - 1].suffix ?? ''},`;
      return new Slot(new FixedText(`${separator}${keys[index]}=`), group.fields.get(name) as VectorBuilder);
    });
    this.#beforeTimestamp = new FixedText(`${fields[fields.length - 1].suffix ?? ''} `);
  }

  /** Adds the point whose fields and timestamp lie from `start` to `end`, and tells whether it could. */
  add(series: Series, start: number, end: number, line: number): boolean {
    const { body } = this;
    const { bytes, ticksPerUnit, ticksPerMs } = body;
    let at = start;
    for (const slot of this.#slots) {
      at = slot.before.skip(body, at);
      if (at !== MISMATCH) at = slot.read(body, at, end);
      if (at === MISMATCH) return false;
    }
    at = this.#beforeTimestamp.skip(body, at);
    if (at === MISMATCH || number.readInteger(bytes, at) !== end || number.whole === 0) return false;

    if (ticksPerUnit > 1 && !(number.scale === 1 && Number.isSafeInteger(number.whole * ticksPerUnit))) return false;
    const ms = ((number.whole * number.scale + number.rest) * ticksPerUnit) / ticksPerMs;
    if (!this.measurement.startRowIn(this.group, series, ms, line)) return false;
    this.group.timestamps.addWide(number.whole * ticksPerUnit, number.scale, number.rest);
    for (const slot of this.#slots) slot.keep(bytes);
    return true;
  }
}
