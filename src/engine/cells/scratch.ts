// A scan makes a few arrays for each batch and drops them. Fresh ones would cost as much as decoding does, so within
// `inScratch` they are cut from one slab, which stays in the processor's cache.

const SLAB_BYTES = 8 * 1024 * 1024;

let slab: ArrayBuffer | undefined;
let used = 0;
let depth = 0;

/** The arrays that `work` gets from this module are good only until it returns. What must last is copied out. */
export function inScratch<Result>(work: () => Result): Result {
  const usedBefore = used;
  depth++;
  try {
    return work();
  } finally {
    depth--;
    used = usedBefore;
  }
}

/** Its content is undefined. */
export function newNumbers(length: number): Float64Array {
  const offset = take(length * Float64Array.BYTES_PER_ELEMENT);
  return offset < 0 ? new Float64Array(length) : new Float64Array(slab as ArrayBuffer, offset, length);
}

/** Its content is undefined. */
export function newRows(length: number): Int32Array {
  const offset = take(Math.ceil(length / 2) * Float64Array.BYTES_PER_ELEMENT);
  return offset < 0 ? new Int32Array(length) : new Int32Array(slab as ArrayBuffer, offset, length);
}

function take(bytes: number): number {
  if (depth === 0 || used + bytes > SLAB_BYTES) return -1;
  slab ??= new ArrayBuffer(SLAB_BYTES);
  used += bytes;
  return used - bytes;
}
