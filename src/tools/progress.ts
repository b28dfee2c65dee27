import { Presets, SingleBar } from 'cli-progress';

/** Counts work that is done. */
export type Advance = (amount: number) => void;

/** Where a long command tells what it is doing. */
export interface Reporter {
  say(line: string): void;
  /** Shows a bar for as long as `work` runs. */
  during<T>(title: string, total: number, work: (advance: Advance) => Promise<T>): Promise<T>;
}

/** In a log file, a line of progress now and then takes the bar's place. */
const LOGGED_PROGRESS_MS = 10_000;

export const counted = (count: number, noun: string): string =>
  `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;

/** Reports on standard error, which leaves standard output to data. */
export const terminalReporter: Reporter = {
  say: (line) => console.error(line),

  async during<T>(title: string, total: number, work: (advance: Advance) => Promise<T>): Promise<T> {
    const format = '{title} {bar} {percentage}% in {duration_formatted}';
    const options = { format, barsize: 24, clearOnComplete: true, linewrap: true, noTTYOutput: true };
    const bar = new SingleBar({ ...options, notTTYSchedule: LOGGED_PROGRESS_MS }, Presets.shades_classic);
    let done = 0;
    const start = (): void => bar.start(Math.max(total, 1), done, { title });
    const starting = setTimeout(start, process.stderr.isTTY ? 0 : LOGGED_PROGRESS_MS);
    try {
      return await work((amount) => {
        done = Math.min(total, done + amount);
        if (bar.isActive) bar.update(done);
      });
    } finally {
      clearTimeout(starting);
      bar.stop();
    }
  },
};
