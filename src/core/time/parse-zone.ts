import { MAX_OFFSET_HOURS, Zone } from './zone.js';

const POSIX_ZONE = /^(?:[a-z]{3,6}|<[\w+-]{3,6}>)(?<sign>[+-]?)(?<hours>\d{1,2})(?::(?<minutes>[0-5]\d)(?::00)?)?$/i;
const MAX_OFFSET_MINUTES = MAX_OFFSET_HOURS * 60;

/** An IANA name, or an offset as POSIX and TDengine read it: `UTC-8` and `CST-8` are eight hours east. */
export function parseZone(name: string): Zone | undefined {
  const offset = POSIX_ZONE.exec(name)?.groups;
  if (offset === undefined) return Zone.named(name);
  const minutes = Number(offset.hours) * 60 + Number(offset.minutes ?? 0);
  if (minutes > MAX_OFFSET_MINUTES) return undefined;
  return Zone.fixed(offset.sign === '-' ? minutes : -minutes);
}
