// V8 runs a full collection for every few megabytes of arrays that outlive a minor one. In a bulk load that took a
// tenth of the processor, so the memory of flushed pages is used again.

/** What is not used again this soon is left to the collector. */
const KEPT_MS = 2000;

const freeBySize = new Map<number, ArrayBufferLike[]>();
const expiry = setTimeout(() => freeBySize.clear(), KEPT_MS).unref();

/** Its content is undefined. */
export function takeMemory(byteLength: number): ArrayBufferLike {
  return freeBySize.get(byteLength)?.pop() ?? new ArrayBuffer(byteLength);
}

/** Nothing may read or write it any more. */
export function giveMemory(memory: ArrayBufferLike): void {
  const free = freeBySize.get(memory.byteLength) ?? [];
  free.push(memory);
  freeBySize.set(memory.byteLength, free);
  expiry.refresh();
}
