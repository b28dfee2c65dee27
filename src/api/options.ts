import type { Log } from '../core/log.js';
import type { Zone } from '../core/time/zone.js';
import type { NamingSettings } from './collectors/naming.js';
import type { AuthorizationProvider } from './nsdb/authorization.js';

export type LogDetail = 'problems' | 'requests' | 'statements';

export interface TlsIdentity {
  readonly cert: Buffer;
  readonly key: Buffer;
}

/** What the protocols need to know. Most are settings of the same name. */
export interface ApiOptions extends NamingSettings {
  readonly httpHost: string;
  readonly httpPort: number;
  readonly tls: TlsIdentity | undefined;
  readonly corsAllowOrigins: readonly string[];
  readonly timezone: Zone;

  readonly restApiVersion: number;
  readonly restfulRowLimit: number | undefined;
  readonly httpCodeServerError: boolean;
  readonly httpDbNameMandatory: boolean;
  readonly httpEnableCompress: boolean;

  readonly httpMaxConnections: number;
  readonly httpMaxRequests: number;
  readonly maxQueries: number;
  readonly maxSQLLength: number;

  readonly smlAutoCreateDB: boolean;
  readonly smlMaxBodySize: number;
  readonly wsMaxMessageSize: number;
  readonly wsMaxHandles: number;

  readonly anonymousUser: string | undefined;
  readonly anonymousPassword: string | undefined;
  readonly authorizationProvider?: AuthorizationProvider;
  readonly nsdbMaxBodySize: number;
  readonly boMaxBodySize: number;
  readonly boGcTimer: number;
  readonly boMaxHandles: number;
  readonly boMaxHandleMB: number;

  readonly slowLogThreshold: number;
  readonly logDetail: LogDetail;
  readonly log: Log;
}
