import type { Value } from '../../core/batch.js';
import { SqlError } from '../../core/errors.js';
import { InvalidGeometry, type Shape } from '../../core/geometry/shape.js';
import { encodeWkb } from '../../core/geometry/wkb.js';
import { parseWkt } from '../../core/geometry/wkt.js';
import { canonicalJsonTag } from '../../core/json-tag.js';
import { type DataType, isText, spellType } from '../../core/types.js';
import type { Literal } from './literal.js';
import { boolOf, decimalOf, floatingOf, integerOf } from './numbers.js';
import { badValue } from './refusal.js';
import { type Clock, timestampOf } from './timestamps.js';

const HEX_PREFIX = '\\x';
const HEX_PAIRS = /^[\da-f]*$/i;

/** What a literal means in a column of the type. A refusal gives only the reason: the caller knows the place. */
export function valueOfLiteral(literal: Literal, type: DataType, clock: Clock): Value {
  if (literal.shift !== undefined && (type.name !== 'TIMESTAMP' || meansNull(literal))) {
    throw badValue('a duration can be added only to a timestamp');
  }
  if (literal.kind === 'null') return null;
  if (literal.kind === 'call' && type.name !== 'TIMESTAMP') throw badValue('NOW() and TODAY() are timestamps');
  if (isText(type)) return checkedLength(literal.text, type);
  switch (type.name) {
    case 'VARBINARY':
    case 'BLOB':
      return checkedLength(bytesOf(literal), type);
    case 'JSON':
      return canonicalJsonTag(literal.text);
    default:
      return meansNull(literal) ? null : parsedValueOf(literal, type, clock);
  }
}

/** Where the text itself cannot be the value, the string 'null' is NULL too. */
function meansNull({ text }: Literal): boolean {
  return text.length === 4 && text.toLowerCase() === 'null';
}

function parsedValueOf(literal: Literal, type: DataType, clock: Clock): Value {
  switch (type.name) {
    case 'TIMESTAMP':
      return timestampOf(literal, clock);
    case 'BOOL':
      return boolOf(literal.text);
    case 'FLOAT':
    case 'DOUBLE':
      return floatingOf(literal.text, type);
    case 'DECIMAL':
      return decimalOf(literal.text, type);
    case 'GEOMETRY':
      return checkedLength(
        wellKnownBinary(() => parseWkt(literal.text)),
        type,
      );
    default:
      return integerOf(literal.text, type);
  }
}

export function checkedLength<Content extends string | Uint8Array>(content: Content, type: DataType): Content {
  const countsCharacters = type.name === 'NCHAR';
  if (countsCharacters && content.length <= type.length) return content;
  const length = countsCharacters ? [...content].length : Buffer.byteLength(content);
  if (length <= type.length) return content;
  const unit = countsCharacters ? 'characters' : 'bytes';
  throw new SqlError('valueTooLong', `${spellType(type)} holds at most ${type.length} ${unit}, and this has ${length}`);
}

function bytesOf({ kind, text }: Literal): Buffer {
  if (kind === 'hex') return bytesOfString(text);
  if (kind === 'string') return Buffer.from(text);
  throw new SqlError('invalidBinaryValue', "write bytes as a string, such as '\\x00ff' or 'abc'");
}

/** `\x` and hexadecimal digits, or any other text as its UTF-8. */
export function bytesOfString(text: string): Buffer {
  if (!text.startsWith(HEX_PREFIX)) return Buffer.from(text);
  const digits = text.slice(HEX_PREFIX.length);
  if (digits.length % 2 === 0 && HEX_PAIRS.test(digits)) return Buffer.from(digits, 'hex');
  throw new SqlError('invalidBinaryValue', 'after \\x come two hexadecimal digits for each byte');
}

/** What a GEOMETRY column stores of the shape that `read` gives. */
export function wellKnownBinary(read: () => Shape): Buffer {
  try {
    return encodeWkb(read());
  } catch (error) {
    throw error instanceof InvalidGeometry ? badValue(`it is not a geometry: ${error.message}`) : error;
  }
}
