import { createHash } from 'node:crypto';
import crc32 from 'crc-32';
import { Zone } from '../../../core/time/zone.js';
import { type DataType, INT, isBinary, isText, UINT, varchar } from '../../../core/types.js';
import { type Sql, sql, text } from '../../duckdb/sql.js';
import { convert } from '../conversion/convert.js';
import type { CallContext, Operand } from '../definition.js';
import { always, fixed, INTEGER, oneOf, parameter, TEXT, typeClass, typed } from '../parameters.js';
import { ANY_BYTES, ANY_TEXT, rowFunction } from '../row-function.js';
import { strict } from '../scalar-row.js';
import { maxBytesOf, sameText } from '../text/lengths.js';
import { bounded } from '../text/pieces.js';
import { formatTime } from '../time/formats.js';

const VALUE = parameter('text', TEXT);
const PRINTABLE = parameter(
  'value',
  typeClass('anything but JSON', (type) => type.name !== 'JSON'),
);
/** Holds any number or timestamp as text. */
const PRINTED = varchar(48);
const FRACTION_FIELDS = { ms: 'MS', us: 'US', ns: 'NS' } as const;

const DIGEST = rowFunction(sql`digest`, [ANY_TEXT, ANY_TEXT], ANY_TEXT, (algorithm: string, value: string) =>
  createHash(algorithm).update(value).digest('hex'),
);
const CRC32 = rowFunction(sql`crc32`, [ANY_BYTES], UINT, (bytes: Uint8Array) => crc32.buf(bytes) >>> 0);
const FROM_BASE64 = rowFunction(sql`from_base64`, [ANY_TEXT], ANY_TEXT, (encoded: string) =>
  /^[\s\dA-Za-z+/]*(=\s*){0,2}$/.test(encoded) ? Buffer.from(encoded, 'base64').toString() : null,
);

const MASK_ENDS = rowFunction(sql`mask_ends`, [ANY_TEXT, INT, INT, ANY_TEXT], ANY_TEXT, maskEnds);

export const ENCODING_HOST_FUNCTIONS = [DIGEST, CRC32, FROM_BASE64, MASK_ENDS];

function maskEnds(value: string, leading: number, trailing: number, [mask = '']: string): string {
  const characters = [...value];
  return characters
    .map((character, i) => (i < leading || i >= characters.length - trailing ? mask : character))
    .join('');
}

/** What a value of any type is encoded from. */
function bytesOf(value: Operand, call: CallContext): Sql {
  if (isBinary(value.type)) return value.sql;
  if (isText(value.type)) return sql`encode(${value.sql})`;
  if (value.type.name === 'BOOL') return sql`encode(${value.sql}::TINYINT::VARCHAR)`;
  return sql`encode(${convert(value, PRINTED, call)})`;
}

function timeInUtc(value: Operand, { precision }: CallContext): Sql {
  const format = text(`YYYY-MM-DD HH24:MI:SS.${FRACTION_FIELDS[precision]}TZH`);
  return sql`encode(${formatTime(value.sql, format, { precision, zone: Zone.UTC })})`;
}

function base64Type(type: DataType): DataType {
  return varchar(4 * Math.ceil(maxBytesOf(isText(type) || isBinary(type) ? type : PRINTED) / 3));
}

export const ENCODING_FUNCTIONS = {
  md5: strict({
    summary: 'The MD5 digest, in hexadecimal.',
    takes: [parameter('text', typed(TEXT))],
    returns: always(varchar(32)),
    sql: ([value]) => sql`md5(${value.sql})`,
  }),
  sha1: strict({
    summary: 'The SHA-1 digest, in hexadecimal.',
    aliases: ['sha'],
    isExtension: true,
    takes: [VALUE],
    returns: always(varchar(40)),
    sql: ([value]) => sql`sha1(${value.sql})`,
  }),
  sha2: strict({
    summary: 'The SHA-2 digest of 224, 256, 384 or 512 bits, in hexadecimal.',
    isExtension: true,
    takes: [VALUE, fixed('bits', INTEGER)],
    returns: ([, bits]) => varchar(Number(oneOf(bits, 'bits', ['224', '256', '384', '512'])) / 4),
    sql: ([value, bits]) => DIGEST.call(text(`sha${bits.constant?.value}`), value.sql),
  }),
  crc32: strict({
    summary: 'The CRC-32 of the value as text.',
    isExtension: true,
    takes: [PRINTABLE],
    returns: always(UINT),
    sql: ([value], call) => CRC32.call(bytesOf(value, call)),
  }),
  to_base64: strict({
    summary: 'The value as text, in Base64. A BOOL is 1 or 0, and a timestamp is written in UTC.',
    isExtension: true,
    takes: [PRINTABLE],
    returns: ([value]) => base64Type(value.type),
    sql: ([value], call) =>
      sql`to_base64(${value.type.name === 'TIMESTAMP' ? timeInUtc(value, call) : bytesOf(value, call)})`,
  }),
  from_base64: strict({
    summary: 'The text that Base64 encodes; NULL if it is not Base64.',
    isExtension: true,
    takes: [VALUE],
    returns: ([value]) => varchar(value.type.length),
    sql: ([value]) => FROM_BASE64.call(value.sql),
  }),
  mask_full: strict({
    summary: '`mask` in place of any text that is not NULL.',
    isExtension: true,
    takes: [VALUE, parameter('mask', TEXT)],
    returns: ([, mask]) => sameText([mask]),
    sql: ([value, mask]) => sql`if(${value.sql} IS NULL, NULL, ${mask.sql})`,
  }),
  mask_partial: strict({
    summary: 'With the first `leading` and the last `trailing` characters replaced by the first character of `mask`.',
    isExtension: true,
    takes: [VALUE, parameter('leading', INTEGER), parameter('trailing', INTEGER), parameter('mask', TEXT)],
    returns: sameText,
    sql: ([value, leading, trailing, mask]) => MASK_ENDS.call(value.sql, bounded(leading), bounded(trailing), mask.sql),
  }),
  mask_none: strict({
    summary: 'The text as it is.',
    isExtension: true,
    takes: [VALUE],
    returns: sameText,
    sql: ([value]) => value.sql,
  }),
};
