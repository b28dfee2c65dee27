import { Cluster } from '../cluster/cluster.js';
import { type Settings, SettingsError } from '../config/settings.js';
import type { Log } from '../core/log.js';
import type { Zone } from '../core/time/zone.js';
import { readAuthorities } from './connection-flags.js';

const POSIX_OFFSET_WITH_MINUTES = /^UTC[+-]\d+:\d+$/;

export function openCluster(settings: Settings, zone: Zone, log: Log): Cluster {
  if (POSIX_OFFSET_WITH_MINUTES.test(zone.name)) {
    throw new SettingsError(
      `an upstream cannot be told the zone ${zone.name}; set timezone to a name such as Asia/Kolkata`,
    );
  }
  if (settings.rootPassword !== undefined) log.warn({}, 'rootPassword does not apply: the cluster keeps the users');
  return new Cluster({
    ...settings,
    urls: settings.upstream,
    authorities: readAuthorities(settings.upstreamCaFile),
    log,
  });
}
