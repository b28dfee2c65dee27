import { SqlError } from '../../../core/errors.js';
import { InvalidGeometry } from '../../../core/geometry/shape.js';
import { encodeWkb } from '../../../core/geometry/wkb.js';
import { parseWkt } from '../../../core/geometry/wkt.js';
import { ticksOf } from '../../../core/time/duration.js';
import { parseTimestamp, TIMESTAMP_FORMS } from '../../../core/time/parse.js';
import {
  BIGINT,
  BOOL,
  DOUBLE,
  fitsBigint,
  INTEGER_RANGES,
  NULL_TYPE,
  TIMESTAMP,
  UBIGINT,
  varchar,
} from '../../../core/types.js';
import type { Literal } from '../../parse/query-tree.js';
import { type Constant, constant } from '../../plan/expr.js';
import type { Environment } from '../../plan/signature.js';

export const NULL = constant(null, NULL_TYPE);

export function literalOf(literal: Literal, environment: Environment): Constant {
  switch (literal.kind) {
    case 'null':
      return NULL;
    case 'bool':
      return constant(literal.value, BOOL);
    case 'integer':
      return integerConstant(literal.value);
    case 'real':
      return { ...constant(literal.value, DOUBLE), digits: literal.digits };
    case 'string':
      return constant(literal.value, varchar(Buffer.byteLength(literal.value)));
    case 'timestamp':
      return timestampConstant(literal.value, environment);
    case 'duration': {
      const ticks = ticksOf(literal.value, environment.precision) ?? literal.value.count;
      if (fitsBigint(ticks)) return { ...constant(ticks, BIGINT), duration: literal.value };
      throw new SqlError('wrongValueType', 'the duration is longer than a timestamp can count');
    }
  }
}

export function timestampConstant(text: string, { precision, zone }: Environment): Constant {
  const ticks = parseTimestamp(text, precision, zone);
  if (ticks !== undefined && fitsBigint(ticks)) return constant(ticks, TIMESTAMP);
  const advice =
    ticks === undefined ? `write ${TIMESTAMP_FORMS}` : `it is beyond what ${precision} timestamps can count`;
  throw new SqlError('invalidTimestamp', `'${text}' is not a timestamp: ${advice}`);
}

/** The well-known binary of a geometry that a query gives as text. */
export function geometryArgument(text: string): Buffer {
  try {
    return encodeWkb(parseWkt(text));
  } catch (error) {
    if (!(error instanceof InvalidGeometry)) throw error;
    throw new SqlError('argumentValue', `'${text}' is not a geometry: ${error.message}`);
  }
}

/** A number beyond 64 bits stands for the nearest that fits. */
function integerConstant(value: bigint): Constant {
  const { min, max } = INTEGER_RANGES.BIGINT;
  if (value <= max) return constant(value < min ? min : value, BIGINT);
  const greatest = INTEGER_RANGES['BIGINT UNSIGNED'].max;
  return constant(value > greatest ? greatest : value, UBIGINT);
}
