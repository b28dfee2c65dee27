import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { type ByteReader, type ByteWriter, DamagedBytes } from './bytes.js';
import { readIntegers, writeIntegers } from './integers.js';

// A dictionary: the lengths of its texts, then their bytes, deflated if that pays.

/** Below this, the call costs more than the bytes are worth. */
const MIN_DEFLATED_BYTES = 512;
const MAX_DEFLATED_SHARE = 0.8;

export function writeTexts(writer: ByteWriter, texts: readonly string[]): void {
  writer.varint(texts.length);
  writeIntegers(
    writer,
    Float64Array.from(texts, (text) => text.length),
  );
  const plain = Buffer.from(texts.join(''), 'latin1');
  const deflated = plain.length >= MIN_DEFLATED_BYTES ? deflateRawSync(plain, { level: 1 }) : plain;
  const stored = deflated.length < MAX_DEFLATED_SHARE * plain.length ? deflated : plain;
  writer.varint(stored.length);
  writer.raw(stored);
}

export function readTexts(reader: ByteReader, maxCount: number): string[] {
  const count = reader.varint();
  if (count > maxCount) throw new DamagedBytes('it has more texts than rows');
  const lengths = new Float64Array(count);
  readIntegers(reader, lengths, 0, count);
  if (lengths.some((length) => length < 0)) throw new DamagedBytes('a text in it has no length');
  const size = lengths.reduce((total, length) => total + length, 0);
  const stored = reader.raw(reader.varint());
  const plain = stored.length < size ? inflated(stored, size) : stored;
  if (plain.length !== size) throw new DamagedBytes('its texts do not have their lengths');

  const joined = plain.toString('latin1');
  const texts: string[] = [];
  for (let i = 0, at = 0; i < count; at += lengths[i++]) texts.push(joined.slice(at, at + lengths[i]));
  return texts;
}

function inflated(stored: Buffer, size: number): Buffer {
  try {
    return inflateRawSync(stored, { maxOutputLength: size });
  } catch (cause) {
    throw new DamagedBytes('its texts cannot be inflated', { cause });
  }
}
