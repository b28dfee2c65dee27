import { parseZone } from '../core/time/parse-zone.js';
import type { Zone } from '../core/time/zone.js';

/** How the text of a setting is read. */
export interface ValueKind<T> {
  /** Stands for the value in `--help`. In square brackets when a bare flag means "on". */
  readonly placeholder: string;
  /** Completes "… must be". */
  readonly expected: string;
  parse(text: string): T | undefined;
}

export function text(placeholder: string): ValueKind<string> {
  return { placeholder: `<${placeholder}>`, expected: 'not empty', parse: (value) => value || undefined };
}

const MAX_COLUMN_NAME_BYTES = 64;

export const columnName: ValueKind<string> = {
  placeholder: '<name>',
  expected: `a name of 1 to ${MAX_COLUMN_NAME_BYTES} bytes`,
  parse: (value) => (value !== '' && Buffer.byteLength(value) <= MAX_COLUMN_NAME_BYTES ? value : undefined),
};

export const delimiter: ValueKind<string> = {
  placeholder: '<text>',
  expected: 'some characters other than @, # and blanks',
  parse: (value) => (/^[^@#\s]+$/.test(value) ? value : undefined),
};

export function integer(min: number, max: number): ValueKind<number> {
  return {
    placeholder: '<number>',
    expected: `a whole number from ${min} to ${max}`,
    parse(value: string): number | undefined {
      const number = /^\d+$/.test(value) ? Number(value) : Number.NaN;
      return number >= min && number <= max ? number : undefined;
    },
  };
}

export const seconds: ValueKind<number> = {
  placeholder: '<seconds>',
  expected: 'a number of seconds, such as 10 or 0.5',
  parse: (value) => (/^\d+(?:\.\d+)?$/.test(value) ? Number(value) : undefined),
};

export const toggle: ValueKind<boolean> = {
  placeholder: '[0|1]',
  expected: '0, 1, false or true',
  parse(value: string): boolean | undefined {
    if (/^(1|true|on|yes)$/i.test(value)) return true;
    return /^(0|false|off|no)$/i.test(value) ? false : undefined;
  },
};

/** TDengine's own file and SHOW VARIABLES write a zone as `Asia/Shanghai (CST, +0800)`. */
const ZONE_REMARK = /\s*\(.*\)$/;

export const timeZone: ValueKind<Zone> = {
  placeholder: '<zone>',
  expected: 'an IANA zone such as Europe/Berlin, or a POSIX offset such as UTC-8 (eight hours east)',
  parse: (value) => parseZone(value.replace(ZONE_REMARK, '')),
};

export const origins: ValueKind<readonly string[]> = {
  placeholder: '<origins>',
  expected: '* or a comma-separated list of origins such as https://dashboards.example.com',
  parse: (value) => listOf(value, normalOrigin),
};

function normalOrigin(value: string): string | undefined {
  if (value === '*') return value;
  if (!URL.canParse(value) || value.includes('*')) return undefined;
  const { origin, href } = new URL(value);
  return href === `${origin}/` ? origin : undefined;
}

export const serverUrl: ValueKind<URL> = {
  placeholder: '<url>',
  expected: 'a URL such as http://taos1:6041',
  parse(value: string): URL | undefined {
    return /^https?:\/\//i.test(value) && URL.canParse(value) ? new URL(value) : undefined;
  },
};

export const serverUrls: ValueKind<readonly URL[]> = {
  placeholder: '<urls>',
  expected: 'a comma-separated list of URLs without credentials, such as http://taos1:6041,http://taos2:6041',
  parse: (value) => listOf(value, urlWithoutCredentials),
};

function urlWithoutCredentials(value: string): URL | undefined {
  const url = serverUrl.parse(value);
  return url?.username === '' && url.password === '' ? url : undefined;
}

/** Items between commas or blanks. Undefined if any of them cannot be read. */
function listOf<Item>(value: string, parseItem: (text: string) => Item | undefined): Item[] | undefined {
  const texts = value.split(/[\s,]+/).filter(Boolean);
  const items = texts.map(parseItem);
  return items.every((item) => item !== undefined) ? items : undefined;
}
