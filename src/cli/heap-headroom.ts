import v8 from 'node:v8';

const HEADROOM_BYTES = 64 * 1024 * 1024;
const MIN_GROWTH_PERCENT = 40;
const PERIOD_MS = 2000;

/**
 * V8 starts a full collection when the heap has grown by a share of its size, and counts request bodies and typed
 * arrays as growth. Our heap is small and those are many, so a bulk load ran one every fifteen requests. This makes
 * the share a fixed amount, which also keeps the heap of a million subtables from growing fourfold.
 */
export function keepHeapHeadroom(): void {
  const adjust = (): void => {
    const percent = Math.round((100 * HEADROOM_BYTES) / v8.getHeapStatistics().used_heap_size);
    v8.setFlagsFromString(`--heap-growing-percent=${Math.max(percent, MIN_GROWTH_PERCENT)}`);
  };
  adjust();
  setInterval(adjust, PERIOD_MS).unref();
}
