import { SqlError } from '../../../core/errors.js';
import { canonicalJsonTag } from '../../../core/json-tag.js';
import { BIGINT, isInteger, JSON_TYPE, TIMESTAMP, varchar } from '../../../core/types.js';
import type { Constant, Expr } from '../../../sql/plan/expr.js';
import { sql, text } from '../../duckdb/sql.js';
import type { Clock } from '../clock.js';
import type { CallContext, Operand } from '../definition.js';
import { always, fixed, INTEGER, oneOf, optional, parameter, TEXT, typeClass, typed } from '../parameters.js';
import { scalar } from '../scalar-row.js';
import { formatReader } from '../time/format-reader.js';
import { formatTime, formatTimeAs, readTime } from '../time/formats.js';
import { isOffset, offsetTextAt, zoneArgument } from '../time/zones.js';
import { convert, readTimestamp, timestampIn } from './convert.js';

const TIME = typeClass('a timestamp', (type) => type.name === 'TIMESTAMP');
const TICKS = typeClass('a timestamp or an integer', (type) => type.name === 'TIMESTAMP' || isInteger(type));
const VALUE = parameter('text', typed(TEXT));
const FORMAT = parameter('format', typed(TEXT));
const ZONE = optional(fixed('zone', typed(TEXT)));

function clockIn(zone: Operand | undefined, call: CallContext): Clock {
  return zone ? { precision: call.precision, zone: zoneArgument(String(zone.constant?.value)) } : call;
}

function fixedOffsetOf(clock: Clock): string | undefined {
  return clock.zone.fixedOffset === undefined ? undefined : offsetTextAt(0n, clock);
}

function knownText(arg: Expr): string | undefined {
  return arg.kind === 'constant' && typeof arg.value === 'string' ? arg.value : undefined;
}

export const CONVERSION_FUNCTIONS = {
  to_char: scalar({
    summary: "The timestamp written in a [format](#time-formats), in the session's zone unless one is given.",
    takes: [parameter('time', typed(TIME)), FORMAT, ZONE],
    returns: always(varchar(4094)),
    sql([time, format, zone], call) {
      const [known, clock] = [format.constant?.value, clockIn(zone, call)];
      return typeof known === 'string' ? formatTimeAs(time.sql, known, clock) : formatTime(time.sql, format.sql, clock);
    },
  }),
  to_timestamp: scalar({
    summary: 'Reads a text in a [format](#time-formats). A text that does not fit fails the statement.',
    takes: [VALUE, FORMAT],
    returns: always(TIMESTAMP),
    fold(args, environment) {
      const [value, format] = args.map(knownText);
      return value === undefined || format === undefined ? undefined : formatReader(format)(value, environment);
    },
    sql: ([value, format], call) => readTime(value.sql, format.sql, call),
  }),
  to_iso8601: scalar({
    summary: 'The time as `2024-05-01T13:45:00.250+0200`. `zone` is `Z`, an offset such as `+08:00`, or an IANA name.',
    takes: [parameter('time', typed(TICKS)), ZONE],
    returns: always(varchar(62)),
    sql([time, zone], call) {
      const written = String(zone?.constant?.value);
      const dateAndTime = `YYYY-MM-DD"T"HH24:MI:SS.${call.precision}`;
      const [ticks, clock] = [convert(time, TIMESTAMP, call), clockIn(zone, call)];
      const offset = isOffset(written) ? written : fixedOffsetOf(clock);
      if (offset) return formatTimeAs(ticks, `${dateAndTime}"${offset}"`, clock);
      return sql`regexp_replace(${formatTime(ticks, text(`${dateAndTime}TZ`), clock)}, ':(..)$', '\\1')`;
    },
  }),
  to_unixtimestamp: scalar({
    summary:
      'The ticks of an ISO 8601 text, as a BIGINT, or as a TIMESTAMP if `as_timestamp` is 1. NULL for other text.',
    takes: [VALUE, optional(fixed('as_timestamp', typed(INTEGER)))],
    returns: ([, flag]) => (flag && oneOf(flag, 'as_timestamp', ['0', '1']) === '1' ? TIMESTAMP : BIGINT),
    fold([value], environment) {
      const known = knownText(value);
      return known === undefined ? undefined : timestampIn(known, environment);
    },
    sql: ([value], call) => readTimestamp(value, call),
  }),
  to_json: scalar({
    summary: 'A flat object as JSON, like a JSON tag. NULL for any other text.',
    takes: [fixed('text', typed(TEXT))],
    returns: always(JSON_TYPE),
    fold([value]) {
      try {
        return canonicalJsonTag(String((value as Constant).value));
      } catch (error) {
        if (error instanceof SqlError) return null;
        throw error;
      }
    },
  }),
};
