// What the package exports: a real server inside an application's tests, with no container.

import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startTidegate } from './cli/tidegate.js';
import { loadSettings } from './config/load.js';
import type { SettingName, Settings } from './config/settings.js';
import type { Log } from './core/log.js';

export type { Log };

/** Numbers and switches are given as such, and everything else as the text that taos.cfg would hold. */
type Given<Value> = Value extends number | boolean | undefined ? Value : string;

/** Any setting of taos.cfg. Neither that file nor the `TAOS_*` variables are read. */
export type ServerOptions = { readonly [Name in SettingName]?: Given<Settings[Name]> } & {
  /** Takes pino's loggers as they are. By default, warnings and errors go to the console. */
  readonly log?: Log;
};

export interface Server {
  /** Such as `http://127.0.0.1:40123`. */
  readonly url: string;
  readonly port: number;
  /** Finishes running requests, and removes the data unless `dataDir` was given. It may be called again. */
  stop(): Promise<void>;
}

const PROBLEMS_ONLY: Log = {
  debug: () => {},
  info: () => {},
  warn: (details, message) => console.warn(`tidegate: ${message}`, details),
  error: (details, message) => console.error(`tidegate: ${message}`, details),
};

/** Starts a server in this process: by default on a free port, with a temporary folder for its data. */
export async function startServer({ log = PROBLEMS_ONLY, ...options }: ServerOptions = {}): Promise<Server> {
  const given = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
  const dataDir = options.dataDir ?? (await mkdtemp(join(tmpdir(), 'tidegate-')));
  const cleanUp = async (): Promise<void> => {
    if (options.dataDir === undefined) await rm(dataDir, { recursive: true, force: true });
  };
  try {
    const { settings } = loadSettings({ flags: { httpPort: 0, ...given, dataDir } });
    const { url, stop } = await startTidegate(settings, log);
    let stopped: Promise<void> | undefined;
    return {
      url,
      port: Number(url.slice(url.lastIndexOf(':') + 1)),
      stop(): Promise<void> {
        stopped ??= stop().finally(cleanUp);
        return stopped;
      },
    };
  } catch (error) {
    await cleanUp();
    throw error;
  }
}
