import {
  columnName,
  delimiter,
  integer,
  origins,
  seconds,
  serverUrls,
  text,
  timeZone,
  toggle,
  type ValueKind,
} from './values.js';

export interface Setting<T, Default extends T | undefined = T | undefined> {
  readonly kind: ValueKind<T>;
  readonly default: Default;
  readonly summary: string;
}

function setting<T>(kind: ValueKind<T>, byDefault: T, summary: string): Setting<T, T> {
  return { kind, default: byDefault, summary };
}

function optional<T>(kind: ValueKind<T>, summary: string): Setting<T, undefined> {
  return { kind, default: undefined, summary };
}

const MIB = 1024 * 1024;

/**
 * Every setting. A row here is a key of `taos.cfg`, a `TAOS_*` variable and a flag;
 * a test holds `taos.cfg.example` and `docs/settings.md` to this table.
 */
export const SETTINGS = {
  dataDir: setting(text('folder'), 'data', 'folder that holds all data'),
  timezone: optional(timeZone, "zone of timestamps written without one (default: the system's)"),
  rootPassword: optional(text('password'), 'password that root gets at every start'),

  upstream: setting(serverUrls, [], 'taosAdapters of a TDengine cluster to forward to, in place of the embedded store'),
  upstreamCaFile: optional(text('file'), 'PEM certificates to trust for https upstreams'),
  upstreamCheckMs: setting(
    integer(50, 600_000),
    2000,
    'time between health checks of an upstream, and allowed for one',
  ),

  serverPort: setting(integer(1, 65_524), 6030, "TDengine's native port; HTTP is served on this plus 11"),
  httpPort: optional(integer(0, 65_535), 'port to serve on, or 0 for any free one (default: serverPort + 11)'),
  httpHost: setting(text('address'), '127.0.0.1', 'address to listen on'),
  httpsCertFile: optional(text('file'), 'PEM certificate chain; serves HTTPS in place of HTTP'),
  httpsKeyFile: optional(text('file'), 'PEM private key of the certificate'),
  corsAllowOrigins: setting(origins, [], 'other origins whose web pages may call the server'),

  restApiVersion: setting(integer(2, 3), 3, 'shape of the answers of /rest/sql and /rest/login'),
  restfulRowLimit: optional(integer(1, 2 ** 53 - 1), 'most rows in an answer (default: 10240 on 2.x, all on 3.x)'),
  httpCodeServerError: setting(toggle, false, 'answer a failed statement with status 400, 500 or 502, not 200'),
  httpDbNameMandatory: setting(toggle, false, 'refuse statements whose URL names no database'),
  httpEnableCompress: setting(toggle, false, 'gzip answers for clients that accept it'),
  httpDebugFlag: setting(integer(0, 255), 131, 'log detail: 131 problems, 135 every request, 143 statements too'),
  slowLogThreshold: setting(seconds, 10, 'log a statement that takes this long'),

  httpMaxThreads: optional(integer(1, 1024), 'threads that run queries (default: one a core)'),
  httpMaxConnections: setting(integer(1, 1_000_000), 10_000, 'most open connections'),
  httpMaxRequests: setting(integer(1, 1_000_000), 1024, 'most requests in progress at once'),
  maxSQLLength: setting(integer(1024, MIB), MIB, 'longest statement, in bytes'),
  maxMemoryMB: optional(
    integer(64, 16_777_216),
    'memory for queries in DuckDB (default: 256 a thread, from 1024)',
  ),
  rowCacheMB: setting(integer(0, 16_777_216), 96, 'has no effect, and is accepted for older configurations'),
  maxQueries: setting(integer(1, 1_000_000), 512, 'most queries running or waiting at once'),
  queryShortcuts: setting(toggle, true, 'run the lower steps of a query on the scan, and only the rest in DuckDB'),
  maxQuerySeconds: setting(integer(1, 604_800), 3600, 'longest that a query may run, in seconds'),
  maxFilledRows: setting(integer(1, 1_000_000_000), 10_000_000, 'most rows that one FILL or INTERP may make'),
  wsMaxMessageSize: setting(integer(1024, 1024 * MIB), 64 * MIB, 'largest WebSocket message or bound batch, in bytes'),
  wsMaxHandles: setting(integer(1, 1_000_000), 1024, 'most open results, and prepared statements, of one WebSocket'),
  maxRegexStringLen: setting(integer(1, 16_384), 128, 'longest pattern of MATCH and NMATCH, in bytes'),
  maxWildCardsLength: setting(integer(1, 16_384), 100, 'longest pattern of LIKE, in bytes'),

  smlAutoCreateDB: setting(toggle, false, 'create the database that a collector writes to, if it is missing'),
  smlMaxBodySize: setting(integer(1024, 256 * MIB), 16 * MIB, "longest body of a collector's request, in bytes"),
  smlChildTableName: optional(columnName, "tag whose value names a point's subtable"),
  smlAutoChildTableNameDelimiter: optional(delimiter, "name a point's subtable by its tags' values, with this between"),
  smlTsDefaultName: setting(columnName, '_ts', 'timestamp column of the supertables that points create'),
  smlTagName: setting(columnName, '_tag_null', 'tag of a supertable whose points have none'),

  anonymousUser: optional(text('user'), "user of requests to NSDb's and BigObject's APIs that bring no credentials"),
  anonymousPassword: optional(text('password'), "anonymousUser's password, which only a TDengine cluster needs"),
  nsdbAuthProvider: optional(text('file'), "JavaScript module that authorizes requests to NSDb's API"),
  nsdbMaxBodySize: setting(integer(1024, MIB), MIB / 4, "longest body or message of NSDb's API, in bytes"),
  boMaxBodySize: setting(integer(1024, 256 * MIB), 64 * MIB, "longest body of BigObject's API, in bytes"),
  boGcTimer: setting(integer(1, 604_800), 3600, 'seconds for which a BigObject handle may lie idle'),
  boMaxHandles: setting(integer(1, 1_000_000), 256, 'most BigObject handles of one user'),
  boMaxHandleMB: setting(integer(1, 65_536), 256, 'megabytes for the rows of all BigObject handles'),
  luaMaxMillis: setting(integer(10, 60_000), 2000, 'longest that a Lua function may take for 2,048 rows'),
  luaMaxMemoryMB: setting(integer(1, 1024), 64, 'memory that a Lua function may use for 2,048 rows'),
} as const satisfies Record<string, Setting<unknown>>;

export type SettingName = keyof typeof SETTINGS;

type ValueOf<S> = S extends Setting<infer T, infer Default> ? T | Default : never;
export type Settings = { readonly [Name in SettingName]: ValueOf<(typeof SETTINGS)[Name]> };

export const SETTING_NAMES = Object.keys(SETTINGS) as readonly SettingName[];

/** Case, underscores and hyphens do not matter: `dataDir`, `DATA_DIR` and `data-dir` are one name. */
export function settingNamed(spelling: string): SettingName | undefined {
  const wanted = spelling.replace(/[-_]/g, '').toLowerCase();
  return SETTING_NAMES.find((name) => name.toLowerCase() === wanted);
}

/** `maxSQLLength` gives `max-sql-length`. */
export function hyphenated(name: SettingName): string {
  return name.replace(/(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/g, '-').toLowerCase();
}

/** A reason not to start that the operator can put right. It is shown without a stack. */
export class SettingsError extends Error {}
