import fs from 'node:fs';
import { LRUCache } from 'lru-cache';
import { ByteReader, DamagedBytes } from '../encoding/bytes.js';
import { DIRECTORY, type Directory, readPart } from './index-parts.js';
import type { OpenFile, OpenSegment } from './segment.js';

/** For each thread. Blocks are not cached: the system does that, and they decode in a microsecond or two. */
const INDEX_CACHE_BYTES = 24 * 1024 * 1024;
/** What the objects of one decoded part take beside its numbers. */
const PART_OVERHEAD_BYTES = 1024;

/** Reads take turns in one buffer. One for each would leave tens of megabytes of garbage in every thread. */
const RING_BYTES = 1024 * 1024;

let ring: Buffer | undefined;
let ringUsed = 0;
let round = 0;

const cache = new LRUCache<string, object>({ maxSize: INDEX_CACHE_BYTES });

/** Stored rows that cannot be read. */
export class DamagedFile extends Error {
  constructor(
    readonly file: string,
    offset: number,
    cause: unknown,
  ) {
    super(`${file} cannot be read at byte ${offset}: ${(cause as Error).message}`, { cause });
  }
}

/** Says where a failure to read or to decode lies. Any other error is returned as it is. */
export function located(error: unknown, file: OpenFile, offset: number): unknown {
  const isOfBytes = error instanceof DamagedBytes || (error as NodeJS.ErrnoException).syscall === 'read';
  return isOfBytes ? new DamagedFile(file.name, offset, error) : error;
}

/** Bytes that were read stay good for as long as this stays the same. */
export function readingRound(): number {
  return round;
}

function roomFor(size: number): Buffer {
  if (size > RING_BYTES / 4) return Buffer.allocUnsafe(size);
  ring ??= Buffer.allocUnsafe(RING_BYTES);
  if (ringUsed + size > RING_BYTES) {
    round++;
    ringUsed = 0;
  }
  ringUsed += size;
  return ring.subarray(ringUsed - size, ringUsed);
}

export function readBytes({ descriptor }: OpenFile, offset: number, size: number): ByteReader {
  const bytes = roomFor(size);
  for (let done = 0; done < size; ) {
    const count = fs.readSync(descriptor, bytes, done, size - done, offset + done);
    if (count === 0) throw new DamagedBytes('the file ends before it');
    done += count;
  }
  return new ByteReader(bytes);
}

/** A sealed piece of the index, decoded once for as long as it stays in the cache. */
export function readIndex<Decoded extends object>(
  file: OpenFile,
  offset: number,
  size: number,
  decode: (reader: ByteReader) => Decoded,
  numberCountOf: (decoded: Decoded) => number,
): Decoded {
  const key = `${file.serial} ${offset}`;
  const known = cache.get(key);
  if (known) return known as Decoded;
  try {
    const reader = readBytes(file, offset, size).unseal(0, size);
    const decoded = decode(reader);
    reader.requireEnd();
    cache.set(key, decoded, { size: PART_OVERHEAD_BYTES + Float64Array.BYTES_PER_ELEMENT * numberCountOf(decoded) });
    return decoded;
  } catch (error) {
    throw located(error, file, offset);
  }
}

export function directoryOf({ open, directory }: OpenSegment): Directory {
  return readIndex(
    open,
    directory.offset,
    directory.size,
    (reader) => readPart(reader, DIRECTORY),
    ({ length }) => length * DIRECTORY.length,
  );
}
