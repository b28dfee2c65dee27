import { readFileSync } from 'node:fs';
import { createSecureContext } from 'node:tls';
import type { ApiOptions, LogDetail, TlsIdentity } from '../api/options.js';
import { type Settings, SettingsError } from '../config/settings.js';
import type { Log } from '../core/log.js';
import { systemZone } from './system-zone.js';

const HTTP_PORT_OFFSET = 11;

/** Settles the settings that default to something outside the table, and reads the files that they name. */
export function apiOptionsOf(settings: Settings, log: Log): ApiOptions {
  return {
    ...settings,
    httpPort: httpPortOf(settings),
    timezone: settings.timezone ?? systemZone(),
    tls: readTlsIdentity(settings),
    logDetail: logDetailOf(settings),
    log,
  };
}

/** TDengine's debug flags are bit masks, in which 4 is "debug" and 8 is "trace". */
export function logDetailOf({ httpDebugFlag }: Settings): LogDetail {
  if (httpDebugFlag & 8) return 'statements';
  return httpDebugFlag & 4 ? 'requests' : 'problems';
}

export function httpPortOf({ httpPort, serverPort }: Settings): number {
  return httpPort ?? serverPort + HTTP_PORT_OFFSET;
}

function readTlsIdentity({ httpsCertFile, httpsKeyFile }: Settings): TlsIdentity | undefined {
  if (httpsCertFile === undefined && httpsKeyFile === undefined) return undefined;
  if (httpsCertFile === undefined || httpsKeyFile === undefined) {
    throw new SettingsError('HTTPS needs both httpsCertFile and httpsKeyFile, and only one is set');
  }
  try {
    const identity = { cert: readFileSync(httpsCertFile), key: readFileSync(httpsKeyFile) };
    createSecureContext(identity);
    return identity;
  } catch (error) {
    const cause = (error as Error).message;
    throw new SettingsError(`httpsCertFile and httpsKeyFile must be a PEM certificate and its key: ${cause}`);
  }
}
