import { inScratch, newNumbers } from '../../cells/scratch.js';
import { type ByteReader, type ByteWriter, DamagedBytes } from './bytes.js';
import { MAX_INTEGER, readIntegers, writeIntegers } from './integers.js';

// Doubles other than NaN. Sensors give few digits, so most are whole numbers times a power of ten. That form is used
// only where it gives back the same bits; all others are stored as their bits.

/** Times 10^exponent. */
const MULTIPLIED = 0;
/** Divided by 10^exponent. */
const DIVIDED = 1;
/** Divided by 10^exponent, and rounded to a FLOAT. */
const DIVIDED_TO_FLOAT = 2;
const FLOAT_BITS = 3;
const DOUBLE_BITS = 4;

const POWERS_OF_TEN = Float64Array.from({ length: 16 }, (_, exponent) => Number(`1e${exponent}`));
/** A FLOAT's own bits take less room than more digits would. */
const MAX_FLOAT_INTEGER = 2 ** 24;
/** Clocks tick in thousands: a timestamp in nanoseconds is often of whole milliseconds. */
const ROUND_EXPONENTS = [9, 6, 3];

const double = new Float64Array(1);
const float = new Float32Array(double.buffer);
const words = new Int32Array(double.buffer);

export function writeNumbers(writer: ByteWriter, values: Float64Array): void {
  inScratch(() => {
    const integers = newNumbers(values.length);
    const areFloats = areAllFloats(values);
    const exponent = scaleUp(values, integers, areFloats);
    if (exponent === undefined) {
      writeBits(writer, values, integers, areFloats);
      return;
    }
    if (exponent === 0) writer.uint8((MULTIPLIED << 4) | scaleDown(integers));
    else writer.uint8(((areFloats ? DIVIDED_TO_FLOAT : DIVIDED) << 4) | exponent);
    writeIntegers(writer, integers);
  });
}

/** Fills `target` from `start` to `end`. */
export function readNumbers(reader: ByteReader, target: Float64Array, start: number, end: number): void {
  const header = reader.uint8();
  const form = header >> 4;
  const power = POWERS_OF_TEN[header & 15];
  readIntegers(reader, target, start, end);
  if (form === MULTIPLIED) for (let i = start; power > 1 && i < end; i++) target[i] *= power;
  else if (form === DIVIDED) for (let i = start; i < end; i++) target[i] /= power;
  else if (form === DIVIDED_TO_FLOAT) for (let i = start; i < end; i++) target[i] = Math.fround(target[i] / power);
  else if (form === FLOAT_BITS) readFloatBits(target, start, end);
  else if (form === DOUBLE_BITS) readDoubleBits(reader, target, start, end);
  else throw new DamagedBytes('its numbers have an unknown form');
}

function areAllFloats(values: Float64Array): boolean {
  for (let i = 0; i < values.length; i++) if (Math.fround(values[i]) !== values[i]) return false;
  return true;
}

/** Finds the least power of ten that makes every value whole, and leaves the products in `integers`. */
function scaleUp(values: Float64Array, integers: Float64Array, areFloats: boolean): number | undefined {
  for (let exponent = 0; exponent < POWERS_OF_TEN.length; exponent++) {
    const power = POWERS_OF_TEN[exponent];
    const roundsToFloat = areFloats && exponent > 0;
    const limit = roundsToFloat ? MAX_FLOAT_INTEGER : MAX_INTEGER;
    let i = 0;
    for (; i < values.length; i++) {
      const value = values[i];
      const integer = Math.floor(value * power + 0.5);
      if (Math.abs(integer) > limit || (value === 0 && 1 / value < 0)) return undefined;
      if ((roundsToFloat ? Math.fround(integer / power) : integer / power) !== value) break;
      integers[i] = integer;
    }
    if (i === values.length) return exponent;
  }
  return undefined;
}

/** Divides the integers by a power of ten that divides them all, and returns its exponent. */
function scaleDown(integers: Float64Array): number {
  for (const exponent of ROUND_EXPONENTS) {
    const power = POWERS_OF_TEN[exponent];
    let i = 0;
    while (i < integers.length && Math.floor(integers[i] / power) * power === integers[i]) i++;
    if (i < integers.length) continue;
    for (i = 0; i < integers.length; i++) integers[i] /= power;
    return exponent;
  }
  return 0;
}

// With the sign moved to the lowest bit, numbers of like size have like high words, whatever their signs.
const signLast = (word: number): number => ((word << 1) | (word >>> 31)) >>> 0;
const signFirst = (word: number): number => (word >>> 1) | (word << 31);

function writeBits(writer: ByteWriter, values: Float64Array, integers: Float64Array, areFloats: boolean): void {
  writer.uint8((areFloats ? FLOAT_BITS : DOUBLE_BITS) << 4);
  if (areFloats) {
    for (let i = 0; i < values.length; i++) {
      float[0] = values[i];
      integers[i] = signLast(words[0]);
    }
    writeIntegers(writer, integers);
    return;
  }
  const lows = newNumbers(values.length);
  for (let i = 0; i < values.length; i++) {
    double[0] = values[i];
    integers[i] = signLast(words[1]);
    lows[i] = words[0];
  }
  writeIntegers(writer, integers);
  writeIntegers(writer, lows);
}

function readFloatBits(target: Float64Array, start: number, end: number): void {
  for (let i = start; i < end; i++) {
    words[0] = signFirst(target[i]);
    target[i] = float[0];
  }
}

function readDoubleBits(reader: ByteReader, target: Float64Array, start: number, end: number): void {
  inScratch(() => {
    const lows = newNumbers(end - start);
    readIntegers(reader, lows, 0, lows.length);
    for (let i = start; i < end; i++) {
      words[0] = lows[i - start];
      words[1] = signFirst(target[i]);
      target[i] = double[0];
    }
  });
}
