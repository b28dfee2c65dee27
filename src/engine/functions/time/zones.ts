import { SqlError } from '../../../core/errors.js';
import { formatTimestamp } from '../../../core/time/format.js';
import { MAX_OFFSET_HOURS, Zone } from '../../../core/time/zone.js';
import type { Environment } from '../../../sql/plan/signature.js';
import type { Clock } from '../clock.js';

const OFFSET = /^(?:z|(?<sign>[+-])(?<hours>\d\d)(?::?(?<minutes>[0-5]\d))?)$/i;

export function isOffset(name: string): boolean {
  return OFFSET.test(name);
}

/** The zone that an argument names: Z, an ISO 8601 offset, or an IANA zone. */
export function zoneArgument(name: string): Zone {
  const offset = OFFSET.exec(name)?.groups;
  const minutes = Number(offset?.hours ?? 0) * 60 + Number(offset?.minutes ?? 0);
  const minutesEast = offset?.sign === '-' ? -minutes : minutes;
  const zone = offset && minutes <= MAX_OFFSET_HOURS * 60 ? Zone.fixed(minutesEast) : Zone.named(name);
  if (zone) return zone;
  const message = `'${name}' is no time zone: write Z, +08, -0330, +05:30 or a name such as Europe/Berlin`;
  throw new SqlError('functionFailed', message);
}

/** As in `+0100`. */
export function offsetTextAt(ticks: bigint, { precision, zone }: Clock): string {
  return formatTimestamp(ticks, precision, zone, 'iso8601').slice(-'+0000'.length);
}

/** As in `Europe/Berlin (CET, +0100)`. */
export function describeZone(environment: Environment): string {
  const { now, zone } = environment;
  const offset = offsetTextAt(now, environment);
  return `${zone.name} (${abbreviationOf(zone, offset)}, ${offset})`;
}

/** Only the zones of English-speaking regions and of Europe have letters that Node knows. */
function abbreviationOf(zone: Zone, offset: string): string {
  if (zone.fixedOffset !== undefined) return 'UTC';
  const names = ['en-US', 'en-GB'].map((locale) => {
    const format = new Intl.DateTimeFormat(locale, { timeZone: zone.name, timeZoneName: 'short' });
    return format.formatToParts().find((part) => part.type === 'timeZoneName')?.value ?? '';
  });
  return names.find((name) => /^[A-Z]+$/.test(name)) ?? offset.replace(/00$/, '');
}
