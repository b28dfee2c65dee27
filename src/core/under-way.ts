/** Work of one kind that something else has to wait for. */
export class UnderWay {
  private readonly work = new Set<Promise<unknown>>();

  get isIdle(): boolean {
    return this.work.size === 0;
  }

  async add<Result>(work: Promise<Result>): Promise<Result> {
    this.work.add(work);
    try {
      return await work;
    } finally {
      this.work.delete(work);
    }
  }

  /** Resolves once what is under way now has ended, whatever starts meanwhile. */
  async pass(): Promise<void> {
    await Promise.allSettled(this.work);
  }
}
