import { SqlError } from '../../../core/errors.js';
import { Zone } from '../../../core/time/zone.js';

const OFFSET = /^(?:z|(?<sign>[+-])(?<hours>\d\d)(?::?(?<minutes>[0-5]\d))?)$/i;
const MAX_HOURS = 14;

export function isOffset(name: string): boolean {
  return OFFSET.test(name);
}

/** The zone that an argument names: Z, an ISO 8601 offset, or an IANA zone. */
export function zoneArgument(name: string): Zone {
  const offset = OFFSET.exec(name)?.groups;
  const minutes = Number(offset?.hours ?? 0) * 60 + Number(offset?.minutes ?? 0);
  const zone =
    offset && minutes <= MAX_HOURS * 60 ? Zone.fixed(offset.sign === '-' ? -minutes : minutes) : Zone.named(name);
  if (zone) return zone;
  throw new SqlError(
    'functionFailed',
    `'${name}' is no time zone: write Z, +08, -0330, +05:30 or a name such as Europe/Berlin`,
  );
}
