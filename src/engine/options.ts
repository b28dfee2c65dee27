import type { Log } from '../core/log.js';

/** What `openEngine` needs to start the embedded backend. */
export interface EngineOptions {
  readonly dataDir: string;
  /** When set, root has this password from now on. */
  readonly rootPassword: string | undefined;
  /** In bytes: the longest pattern of MATCH, and of LIKE. */
  readonly maxRegexStringLen: number;
  readonly maxWildCardsLength: number;
  /** Of one FILL or INTERP, in all its partitions. */
  readonly maxFilledRows: number;
  /** A query is refused while this many statements are running or waiting. */
  readonly maxQueries: number;
  /** A query that takes longer, sending its answer included, is stopped. */
  readonly maxQuerySeconds: number;
  /** Whether the scan runs the steps of a query that it can. Otherwise DuckDB runs them all. */
  readonly queryShortcuts: boolean;
  /** For the queries that DuckDB runs, together. */
  readonly maxMemoryMB: number | undefined;
  /** The threads that run queries. */
  readonly httpMaxThreads: number | undefined;
  /** What a Lua function may use for one batch of rows. */
  readonly luaMaxMillis: number;
  readonly luaMaxMemoryMB: number;
  /** The settings as SHOW VARIABLES lists them. */
  readonly variables: Readonly<Record<string, string>>;
  readonly log: Log;
}
