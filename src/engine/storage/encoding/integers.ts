import { inScratch, newNumbers } from '../../cells/scratch.js';
import { type ByteReader, type ByteWriter, DamagedBytes } from './bytes.js';

// Whole numbers, or the steps between them, in packs that each take as many bits a number as their own range needs.

/** Within this, steps and the ranges of steps are exact in a double too. */
export const MAX_INTEGER = 2 ** 50;

/** One wild value widens only its own pack. */
const PACK_LENGTH = 64;
/** A number of this many bits lies in one 32-bit word, wherever in a byte it starts. Wider ones are cut into planes. */
const PLANE_BITS = 24;
const MAX_WIDTH = 53;

const AS_THEY_ARE = 0;
const AS_STEPS = 1;

export function writeIntegers(writer: ByteWriter, values: Float64Array): void {
  if (values.length < 3) {
    writer.uint8(AS_THEY_ARE);
    writePacks(writer, values);
    return;
  }
  inScratch(() => {
    const steps = newNumbers(values.length);
    for (let i = 1; i < values.length; i++) steps[i] = values[i] - values[i - 1];
    // Any first step will do, and this one widens no pack.
    steps[0] = steps[1];
    if (bitsOf(steps) < bitsOf(values)) {
      writer.uint8(AS_STEPS);
      writer.signed(values[0] - steps[0]);
      writePacks(writer, steps);
    } else {
      writer.uint8(AS_THEY_ARE);
      writePacks(writer, values);
    }
  });
}

/** Fills `target` from `start` to `end`. At least four bytes must follow the integers, as a checksum does. */
export function readIntegers(reader: ByteReader, target: Float64Array, start: number, end: number): void {
  const form = reader.uint8();
  if (form > AS_STEPS) throw new DamagedBytes('its integers have an unknown form');
  let value = form === AS_STEPS ? reader.signed() : 0;
  readPacks(reader, target, start, end);
  if (form === AS_THEY_ARE) return;
  for (let i = start; i < end; i++) {
    value += target[i];
    target[i] = value;
  }
}

function bitsOf(values: Float64Array): number {
  let bits = 0;
  for (let start = 0; start < values.length; start += PACK_LENGTH) {
    const end = Math.min(values.length, start + PACK_LENGTH);
    bits += (end - start) * widthOf(values, start, end, leastOf(values, start, end));
  }
  return bits;
}

function leastOf(values: Float64Array, start: number, end: number): number {
  let least = values[start];
  for (let i = start + 1; i < end; i++) if (values[i] < least) least = values[i];
  return least;
}

function widthOf(values: Float64Array, start: number, end: number, least: number): number {
  let greatest = least;
  for (let i = start; i < end; i++) if (values[i] > greatest) greatest = values[i];
  const range = greatest - least;
  return range < 2 ** 32 ? 32 - Math.clz32(range) : 64 - Math.clz32(range / 2 ** 32);
}

function writePacks(writer: ByteWriter, values: Float64Array): void {
  let previousLeast = 0;
  for (let start = 0; start < values.length; start += PACK_LENGTH) {
    const end = Math.min(values.length, start + PACK_LENGTH);
    const least = leastOf(values, start, end);
    const width = widthOf(values, start, end, least);
    writer.uint8(width);
    writer.signed(least - previousLeast);
    previousLeast = least;
    for (let left = width, scale = 1; left > 0; left -= PLANE_BITS, scale /= 2 ** PLANE_BITS) {
      writePlane(writer, values, start, end, least, Math.min(left, PLANE_BITS), scale);
    }
  }
}

function writePlane(
  writer: ByteWriter,
  values: Float64Array,
  start: number,
  end: number,
  least: number,
  width: number,
  scale: number,
): void {
  writer.reserve((PACK_LENGTH * PLANE_BITS) / 8);
  const { buffer } = writer;
  const mask = (1 << width) - 1;
  let at = writer.length;
  let bits = 0;
  let bitCount = 0;
  for (let i = start; i < end; i++) {
    bits |= (((values[i] - least) * scale) & mask) << bitCount;
    for (bitCount += width; bitCount >= 8; bitCount -= 8) {
      buffer[at++] = bits;
      bits >>= 8;
    }
  }
  if (bitCount > 0) buffer[at++] = bits;
  writer.length = at;
}

function readPacks(reader: ByteReader, target: Float64Array, first: number, last: number): void {
  const { view } = reader;
  let least = 0;
  for (let start = first; start < last; start += PACK_LENGTH) {
    const end = Math.min(last, start + PACK_LENGTH);
    const fullWidth = reader.uint8();
    if (fullWidth > MAX_WIDTH) throw new DamagedBytes('its integers are too wide');
    least += reader.signed();

    if (fullWidth === 0) {
      for (let i = start; i < end; i++) target[i] = least;
      continue;
    }
    const width = Math.min(fullWidth, PLANE_BITS);
    const mask = (1 << width) - 1;
    const at = reader.take(((end - start) * width + 7) >> 3);
    for (let i = start, bit = 0; i < end; i++, bit += width) {
      target[i] = least + ((view.getInt32(at + (bit >> 3), true) >> (bit & 7)) & mask);
    }
    for (let done = PLANE_BITS; done < fullWidth; done += PLANE_BITS) {
      addPlane(reader, target, start, end, Math.min(fullWidth - done, PLANE_BITS), 2 ** done);
    }
  }
}

function addPlane(
  reader: ByteReader,
  target: Float64Array,
  start: number,
  end: number,
  width: number,
  scale: number,
): void {
  const { view } = reader;
  const mask = (1 << width) - 1;
  const at = reader.take(((end - start) * width + 7) >> 3);
  for (let i = start, bit = 0; i < end; i++, bit += width) {
    target[i] += ((view.getInt32(at + (bit >> 3), true) >> (bit & 7)) & mask) * scale;
  }
}
