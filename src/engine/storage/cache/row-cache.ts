import type { Tile } from './tile.js';
import type { Square } from './tiling.js';

/** Reads a square's rows from the file. It resolves to nothing if they are too much for a tile. */
export type Load = () => Promise<Tile | undefined>;

/** A tile gives way to another only after this long unused, so a cache that is too small is not filled in vain. */
const GIVES_WAY_AFTER_MS = 20_000;
/** An idle server gives its memory back. */
const KEPT_MS = 120_000;
const MAX_WAITING_LOADS = 512;
/** Loading a tile takes about as long as this many small queries of its rows. */
const LOAD_COST_IN_MISSES = 8;
/** What a square takes beside its tile's arrays. */
const SQUARE_BYTES = 2048;

/** Decides which tiles are in memory. No query waits for one: it asks, and reads through DuckDB meanwhile. */
export class RowCache {
  private readonly squares = new Set<Square>();
  private readonly waiting = new Map<Square, Load>();
  private loading: Promise<void> | undefined;
  private readonly sweeper = setInterval(() => this.forgetUnusedFor(KEPT_MS), KEPT_MS / 4).unref();

  constructor(private maxBytes: number) {}

  get byteSize(): number {
    let bytes = 0;
    for (const { tile, isForgotten } of this.squares) if (!isForgotten) bytes += SQUARE_BYTES + (tile?.byteSize ?? 0);
    return bytes;
  }

  /**
   * Has the square loaded, when its turn comes and if there is room then. Unless all its table's tiles would fit, which
   * take about `tableBytes`, it first has to earn its place by being asked for again and again.
   */
  ask(square: Square, load: Load, tableBytes: number): void {
    this.squares.add(square);
    if (++square.misses < LOAD_COST_IN_MISSES && tableBytes > this.maxBytes) return;
    if (square.isRefused || this.waiting.size >= MAX_WAITING_LOADS) return;
    this.waiting.set(square, load);
    this.loading ??= this.loadInTurn().finally(() => {
      this.loading = undefined;
    });
  }

  async close(): Promise<void> {
    clearInterval(this.sweeper);
    this.maxBytes = 0;
    await this.loading;
  }

  private async loadInTurn(): Promise<void> {
    for (const [square, load] of this.waiting) {
      if (!this.makeRoom()) break;
      // A load that fails is not reported: the queries of its rows meet the same failure, and tell their users.
      const tile = square.isForgotten ? undefined : await load().catch(() => undefined);
      if (tile === undefined) square.isRefused = true;
      else if (!square.isForgotten) square.tile = tile;
      this.waiting.delete(square);
    }
    for (const square of this.waiting.keys()) if (square.tile === undefined) this.drop(square);
    this.waiting.clear();
  }

  private makeRoom(): boolean {
    if (this.byteSize < this.maxBytes) return true;
    this.forgetUnusedFor(GIVES_WAY_AFTER_MS);
    return this.byteSize < this.maxBytes;
  }

  private forgetUnusedFor(ms: number): void {
    const oldest = performance.now() - ms;
    for (const square of this.squares) if (square.isForgotten || square.usedAt < oldest) this.drop(square);
  }

  private drop(square: Square): void {
    square.forget();
    this.squares.delete(square);
  }
}
