// Memory that is only ever added to, so any thread can read what was there when it began, with no lock and no copy.

const FIRST_PAGE_BYTES = 16 * 1024;
const PAGE_BYTES = 4 * 1024 * 1024;
const GROWTH = 4;
/** An address is a page's number, and then the place in it in units of 8 bytes. */
const PLACE_BITS = 19;
const UNIT_BYTES = 8;
const MAX_SPARE_BYTES = 96 * 1024 * 1024;

/** No allocation has this address. */
export const NOWHERE = 0;

export const pageNumberOf = (address: number): number => address >>> PLACE_BITS;
export const offsetOf = (address: number): number => (address & ((1 << PLACE_BITS) - 1)) * UNIT_BYTES;

/**
 * By size. Shared memory is freed only once every thread that saw it has collected its garbage, which it gives no
 * thread cause to do, so pages are reused.
 */
const sparePages = new Map<number, SharedArrayBuffer[]>();
let spareBytes = 0;

function newPage(size: number): SharedArrayBuffer {
  const spare = sparePages.get(size)?.pop();
  if (spare) spareBytes -= size;
  return spare ?? new SharedArrayBuffer(size);
}

export class Arena {
  readonly pages: SharedArrayBuffer[] = [];
  /** Of the last page. */
  view: DataView = new DataView(new ArrayBuffer(0));
  private bytes: Uint8Array = new Uint8Array(0);
  private used = 0;
  private usedBefore = 0;

  get byteSize(): number {
    return this.usedBefore + this.used;
  }

  /** Above every address so far, and below or at all later ones. */
  get end(): number {
    const last = this.pages.length - 1;
    return last < 0 ? NOWHERE : last * 2 ** PLACE_BITS + Math.min(this.used, PAGE_BYTES) / UNIT_BYTES;
  }

  /** The bytes lie in the last page, and their content is undefined. */
  allocate(size: number): number {
    const padded = Math.max(1, Math.ceil(size / UNIT_BYTES)) * UNIT_BYTES;
    if (this.used + padded > this.bytes.length) this.addPage(padded);
    const address = this.end;
    this.used += padded;
    return address;
  }

  add({ buffer, byteOffset, byteLength }: ArrayBufferView): number {
    const address = this.allocate(byteLength);
    this.bytes.set(new Uint8Array(buffer, byteOffset, byteLength), offsetOf(address));
    return address;
  }

  /** Nothing may read it again. */
  recycle(): void {
    for (const page of this.pages.splice(0)) {
      const size = page.byteLength;
      if (size > PAGE_BYTES || spareBytes + size > MAX_SPARE_BYTES) continue;
      sparePages.set(size, [...(sparePages.get(size) ?? []), page]);
      spareBytes += size;
    }
  }

  private addPage(needed: number): void {
    const start = this.pages.length === 0 ? UNIT_BYTES : 0;
    let size = Math.min(PAGE_BYTES, FIRST_PAGE_BYTES * GROWTH ** this.pages.length);
    while (size < start + needed && size < PAGE_BYTES) size *= GROWTH;
    const page = newPage(Math.max(size, start + needed));
    this.pages.push(page);
    this.view = new DataView(page);
    this.bytes = new Uint8Array(page);
    this.usedBefore += this.used;
    this.used = start;
  }
}
