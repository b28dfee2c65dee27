import { existsSync, realpathSync } from 'node:fs';
import { SettingsError } from '../config/settings.js';
import { parseZone } from '../core/time/parse-zone.js';
import { Zone } from '../core/time/zone.js';

const ZONE_FILE = /\/zoneinfo\/(?:posix\/)?(?<name>.+)$/;
const ADVICE = 'set timezone, or TZ, to an IANA name such as Europe/Berlin';

/** The zone that `TZ` names, or else the machine's. A wrong guess would shift every time, so it makes none. */
export function systemZone(): Zone {
  const variable = process.env.TZ;
  const zone = variable === undefined ? machineZone() : zoneInVariable(variable.replace(/^:/, ''));
  if (zone !== undefined) return zone;
  const problem = variable === undefined ? "the machine's time zone has no name" : `TZ=${variable} cannot be read`;
  throw new SettingsError(`${problem}: ${ADVICE}`);
}

function zoneInVariable(value: string): Zone | undefined {
  if (value === '') return Zone.UTC;
  if (!value.startsWith('/')) return parseZone(value.replace(/^posix\//, ''));
  return zoneOfFile(value) ?? (existsSync(value) ? zoneOfFile(realpathSync(value)) : undefined);
}

function zoneOfFile(path: string): Zone | undefined {
  const name = ZONE_FILE.exec(path)?.groups?.name;
  return name === undefined ? undefined : Zone.named(name);
}

/** A container with no zone at all is in UTC. */
function machineZone(): Zone | undefined {
  const zone = Zone.named(Intl.DateTimeFormat().resolvedOptions().timeZone ?? '');
  return zone ?? (new Date().getTimezoneOffset() === 0 ? Zone.UTC : undefined);
}
