/** Lets the next write be prepared while earlier ones are under way. The first failure is thrown by a later call. */
export class WriteQueue {
  readonly #running: Promise<unknown>[] = [];

  /** With a `width` of 1, writes are stored in the order in which they were added. */
  constructor(readonly width: number) {}

  /** Resolves once the write has started. */
  async add(write: () => Promise<unknown>): Promise<void> {
    if (this.#running.length >= this.width) await this.#running.shift();
    const running = write();
    // It is awaited later, and must not count as unhandled until then.
    running.catch(() => {});
    this.#running.push(running);
  }

  async drain(): Promise<void> {
    await Promise.all(this.#running.splice(0));
  }
}
