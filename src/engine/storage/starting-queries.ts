/**
 * The queries that are planned, but whose transactions have not yet fixed their view of the files. A commit to a file
 * waits for them, since their plans describe the files as they were. Queries never wait for a commit.
 */
export class StartingQueries {
  private readonly starts = new Set<Promise<unknown>>();

  async add<Result>(start: Promise<Result>): Promise<Result> {
    this.starts.add(start);
    try {
      return await start;
    } finally {
      this.starts.delete(start);
    }
  }

  /** Resolves once those so far have started. */
  async pass(): Promise<void> {
    await Promise.allSettled(this.starts);
  }
}
