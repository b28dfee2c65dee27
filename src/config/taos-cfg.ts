import { isUtf8 } from 'node:buffer';
import { SettingsError, settingNamed } from './settings.js';

/** One value for one key, as its source wrote it. */
export interface Assignment {
  readonly key: string;
  readonly value: string;
  /** Where it was written, for messages. */
  readonly place: string;
}

/** `key value`, `key=value` or `key = value`. In `key =value` the sign is part of the value, as in TDengine. */
const LINE = /^(?<key>[^\s=]+)(?:=|\s+=(?=\s))?\s*(?<rest>.*)$/s;
const QUOTED = /^(["'])(?<inner>.*?)\1\s*(?:#.*)?$/s;
/** A `#` inside a word, as in a password, starts no comment. */
const TRAILING_COMMENT = /(?:^|\s)#.*$/s;
/** TDengine's tiered storage: `dataDir <path> <level> <primary> <disabled>`, one line a disk. */
const DISK = /^(?<path>.+?)\s+(?<level>[012])(?:\s+(?<primary>[01]))?(?:\s+[01])?$/;

/** Reads the `key value` lines of a `taos.cfg`. */
export function parseTaosCfg(bytes: Buffer, file: string): Assignment[] {
  const { text, isLossless } = decode(bytes);
  return text.split(/\r\n|\r|\n/).flatMap((line, index) => {
    const parts = LINE.exec(line.trim())?.groups;
    if (parts === undefined || parts.key.startsWith('#')) return [];

    const { key, rest } = parts;
    const place = `${file}, line ${index + 1}`;
    const quoted = QUOTED.exec(rest)?.groups?.inner;
    const value = quoted ?? rest.replace(TRAILING_COMMENT, '').trim();
    const name = settingNamed(key);
    if (name !== undefined && !isLossless && value.includes('\ufffd')) {
      throw new SettingsError(`${place}: the value of ${name} is not UTF-8; save the file as UTF-8`);
    }
    return [name === 'dataDir' && quoted === undefined ? primaryDisk({ key, value, place }) : { key, value, place }];
  });
}

/** Comments may be in any code page, so bytes that are not UTF-8 matter only in a value. */
function decode(bytes: Buffer): { text: string; isLossless: boolean } {
  const isLittleEndian = (bytes[0] === 0xff && bytes[1] === 0xfe) || bytes[1] === 0;
  const isBigEndian = (bytes[0] === 0xfe && bytes[1] === 0xff) || bytes[0] === 0;
  if (!isLittleEndian && !isBigEndian) return { text: new TextDecoder().decode(bytes), isLossless: isUtf8(bytes) };
  return { text: new TextDecoder(isLittleEndian ? 'utf-16le' : 'utf-16be').decode(bytes), isLossless: true };
}

/** Only the primary disk is used. Any other becomes a key of its own, which is reported as not applying. */
function primaryDisk(assignment: Assignment): Assignment {
  const disk = DISK.exec(assignment.value)?.groups;
  if (disk === undefined) return assignment;
  const isPrimary = disk.level === '0' && disk.primary !== '0';
  return isPrimary ? { ...assignment, value: disk.path } : { ...assignment, key: `dataDir ${assignment.value}` };
}
