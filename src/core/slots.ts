/** A task that goes on with work already begun takes its turn before any that would begin more. */
export type Stage = 'begin' | 'goOn';

/** Lets a fixed number of tasks run at once, and the others of each stage in the order in which they came. */
export class Slots {
  private readonly waiting: Record<Stage, (() => void)[]> = { begin: [], goOn: [] };

  constructor(private free: number) {}

  async run<Result>(task: () => Promise<Result>, stage: Stage = 'begin'): Promise<Result> {
    if (this.free > 0) this.free--;
    else await new Promise<void>((resolve) => this.waiting[stage].push(resolve));
    try {
      return await task();
    } finally {
      const next = this.waiting.goOn.shift() ?? this.waiting.begin.shift();
      if (next) next();
      else this.free++;
    }
  }
}
