import { BIGINT, isNumeric, isText, NCHAR_BYTES, UINT, UTINYINT, varchar } from '../../../core/types.js';
import { join, type Sql, sql } from '../../duckdb/sql.js';
import { bytesAsText, convert } from '../conversion/convert.js';
import {
  always,
  fixed,
  INTEGER,
  many,
  optional,
  parameter,
  sameAsFirst,
  TEXT,
  typeClass,
  typed,
} from '../parameters.js';
import { type ScalarRow, scalar, strict } from '../scalar-row.js';
import { concatenatedType, repeatedType, replacedType, sameText, trimmedConstantType, trimmedType } from './lengths.js';
import { bounded, changeCase, type Side, substring, substringIndex, trimmed, unlessTooLong } from './pieces.js';

const VALUE = parameter('text', TEXT);
const TYPED_VALUE = parameter('text', typed(TEXT));
const TEXT_OR_BYTES = typeClass(
  'text or bytes',
  (type) => isText(type) || type.name === 'VARBINARY' || type.name === 'BLOB',
);
const CHARACTER_CODE = typeClass('a number or text', (type) => isNumeric(type) || isText(type));
const MAX_CHARACTER_CODE_BYTES = 4;

const concatenated = (parts: readonly Sql[]): Sql => sql`(${join(parts, sql` || `)})`;

function trimFrom(side: Side, summary: string): ScalarRow {
  return strict({
    summary,
    takes: [VALUE, optional(parameter('affix', TEXT))],
    returns: trimmedType,
    sql: ([value, affix]) => trimmed(value.sql, side, affix),
  });
}

export const TEXT_FUNCTIONS = {
  length: strict({
    summary: 'The length in bytes. Each character of an NCHAR counts as four.',
    takes: [parameter('text', TEXT_OR_BYTES)],
    returns: always(BIGINT),
    sql([{ sql: value, type }]) {
      if (type.name === 'NCHAR') return sql`(length(${value}) * ${NCHAR_BYTES})`;
      return isText(type) ? sql`strlen(${value})` : sql`octet_length(${value})`;
    },
  }),
  char_length: strict({
    summary: 'The length in characters.',
    takes: [VALUE],
    returns: always(BIGINT),
    sql: ([value]) => sql`length(${value.sql})`,
  }),
  lower: scalar({
    summary: 'With ASCII capitals made small.',
    takes: [TYPED_VALUE],
    returns: sameAsFirst,
    sql: ([value]) => changeCase(value.sql, 'lower'),
  }),
  upper: scalar({
    summary: 'With small ASCII letters made capitals.',
    takes: [TYPED_VALUE],
    returns: sameAsFirst,
    sql: ([value]) => changeCase(value.sql, 'upper'),
  }),
  concat: strict({
    summary: 'The texts joined; NULL if any is. An NCHAR if any is one.',
    takes: [VALUE, many(VALUE)],
    returns: concatenatedType,
    sql: (parts) => concatenated(parts.map((part) => part.sql)),
  }),
  concat_ws: strict({
    summary: 'Like CONCAT, with a separator between the texts.',
    takes: [fixed('separator', TEXT), VALUE, many(VALUE)],
    returns: ([separator, ...parts]) => concatenatedType(separated(parts, separator)),
    sql: ([separator, ...parts]) => concatenated(separated(parts, separator).map((part) => part.sql)),
  }),
  ltrim: scalar({
    summary: 'Without white space at the start.',
    takes: [TYPED_VALUE],
    returns: (args) => trimmedConstantType(args, /^[ \t-\r]+/),
    sql: ([value]) => trimmed(value.sql, 'leading'),
  }),
  rtrim: scalar({
    summary: 'Without white space at the end.',
    takes: [TYPED_VALUE],
    returns: (args) => trimmedConstantType(args, /(?<![ \t-\r])[ \t-\r]+$/),
    sql: ([value]) => trimmed(value.sql, 'trailing'),
  }),
  trim: strict({
    summary: 'Without white space at either end.',
    takes: [VALUE],
    returns: trimmedType,
    sql: ([value]) => trimmed(value.sql, 'both'),
  }),
  'trim both': trimFrom('both', 'Without white space, or without each whole `affix`, at either end.'),
  'trim leading': trimFrom('leading', 'The same, at the start only.'),
  'trim trailing': trimFrom('trailing', 'The same, at the end only.'),
  substring: strict({
    summary:
      'The characters from `position`, which counts from 1, or from the end if negative. Also `(text FROM position FOR length)`.',
    aliases: ['substr'],
    takes: [VALUE, parameter('position', INTEGER), optional(parameter('length', INTEGER))],
    returns: sameText,
    sql: ([value, position, length]) => substring(value.sql, position, length),
  }),
  substring_index: strict({
    summary: 'What precedes the `count`th delimiter, or follows it, counted from the end, if `count` is negative.',
    takes: [VALUE, parameter('delimiter', TEXT), parameter('count', INTEGER)],
    returns: sameText,
    sql: ([value, delimiter, count]) => substringIndex(value.sql, delimiter, count),
  }),
  position: strict({
    summary: 'Where `part` first occurs, in characters from 1; 0 if nowhere.',
    takes: [parameter('part', TEXT), VALUE],
    returns: always(BIGINT),
    sql: ([part, value]) => sql`strpos(${value.sql}, ${part.sql})`,
  }),
  replace: strict({
    summary: 'With each `from` replaced by `to`.',
    takes: [VALUE, parameter('from', TEXT), parameter('to', TEXT)],
    returns: replacedType,
    sql([{ sql: value }, { sql: from }, { sql: to }]) {
      const found = sql`(strlen(${value}) - strlen(replace(${value}, ${from}, ''))) // strlen(${from})`;
      const growth = sql`if(strlen(${to}) > strlen(${from}), ${found} * (strlen(${to}) - strlen(${from})), 0)`;
      return unlessTooLong(sql`strlen(${value}) + ${growth}`, sql`replace(${value}, ${from}, ${to})`);
    },
  }),
  repeat: strict({
    summary: 'The text `count` times.',
    takes: [VALUE, parameter('count', INTEGER)],
    returns: repeatedType,
    sql([{ sql: value }, count]) {
      const times = sql`if(${value} = '', sign(${count.sql}), ${bounded(count)})`;
      return unlessTooLong(sql`strlen(${value}) * ${times}`, sql`repeat(${value}, ${times})`);
    },
  }),
  ascii: strict({
    summary: 'The first byte of the text in UTF-8.',
    takes: [VALUE],
    returns: always(UTINYINT),
    sql: ([value]) => sql`('0x0' || left(hex(left(${value.sql}, 1)), 2))::UTINYINT`,
  }),
  char: scalar({
    summary:
      'The text with these bytes. A code above 255 gives several, NULL none, and a byte that is not UTF-8 U+FFFD.',
    takes: [many(parameter('code', CHARACTER_CODE))],
    returns: (codes) => varchar(codes.length * MAX_CHARACTER_CODE_BYTES),
    sql(codes, call) {
      const bytes = codes.map((code) => sql`coalesce(unhex(hex(${convert(code, UINT, call)})), ''::BLOB)`);
      return bytesAsText(concatenated(bytes));
    },
  }),
};

function separated<Part>(parts: readonly Part[], separator: Part): Part[] {
  return parts.flatMap((part) => [separator, part]).slice(1);
}
