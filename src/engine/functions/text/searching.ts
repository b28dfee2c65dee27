import { SqlError } from '../../../core/errors.js';
import { BIGINT } from '../../../core/types.js';
import type { Constant, Expr } from '../../../sql/plan/expr.js';
import type { Parameter } from '../../../sql/plan/signature.js';
import { literal, type Sql, sql, text } from '../../duckdb/sql.js';
import type { Operand } from '../definition.js';
import { fixed, INTEGER, numberWithin, optional, parameter, TEXT } from '../parameters.js';
import { like, match } from '../patterns.js';
import { type ScalarRow, strict } from '../scalar-row.js';
import { sameText } from './lengths.js';
import { translatePosixRegex } from './posix-regex.js';

/** The highest group that DuckDB extracts. */
const MAX_GROUP = 9;

/** A function that gives the place of the first fitting item of a list such as 'a,b,c'. */
function inSet(summary: string, sought: Parameter, fits: (item: Operand, sought: Operand) => Sql): ScalarRow {
  return strict({
    summary,
    isExtension: true,
    takes: [sought, parameter('list', TEXT), optional(fixed('separator', TEXT))],
    returns([, , separator]) {
      if (separator && !(separator as Constant).value) {
        throw new SqlError('argumentValue', 'the separator of a list must not be NULL or empty');
      }
      return BIGINT;
    },
    sql([value, list, separator]) {
      const items = sql`string_split(${list.sql}, ${separator?.sql ?? text(',')})`;
      const fitsItem = fits(
        { sql: sql`item`, type: list.type },
        { ...value, sql: value.constant ? value.sql : sql`pair.sought` },
      );
      // The operands pass through a struct, since DuckDB allows no subquery inside a lambda.
      const pairs = sql`[{items: ${items}, sought: ${value.sql}}]`;
      const ofPair = sql`list_transform(pair.items, lambda item: ${fitsItem})`;
      const verdicts = sql`list_transform(${pairs}, lambda pair: ${ofPair})[1]`;
      const place = sql`coalesce(list_position(${verdicts}, true), 0)`;
      return sql`if(${value.sql} IS NULL OR ${list.sql} IS NULL, NULL, ${place})`;
    },
  });
}

const patternOf = (pattern: Operand): string => String(pattern.constant?.value ?? '');

export const SEARCHING_FUNCTIONS = {
  find_in_set: inSet(
    'The place of `item` in a list, from 1; 0 if it is absent. The separator is a comma unless given.',
    parameter('item', TEXT),
    (item, sought) => sql`${item.sql} = ${sought.sql}`,
  ),
  like_in_set: inSet('The place of the first item that is LIKE the pattern.', parameter('pattern', TEXT), like),
  regexp_in_set: inSet(
    'The place of the first item that MATCHes the pattern.',
    fixed('pattern', TEXT),
    (item, pattern) => match(item, patternOf(pattern)),
  ),
  regexp_extract: strict({
    summary:
      'What a group of a POSIX regular expression matches, or NULL. `group` is 1 unless given; 0 is the whole match.',
    isExtension: true,
    takes: [parameter('text', TEXT), fixed('pattern', TEXT), optional(fixed('group', INTEGER))],
    returns(args: readonly Expr[]) {
      const [, , group] = args;
      if (group && group.type.name !== 'NULL') numberWithin(group, 'the group', 0, MAX_GROUP);
      return sameText(args);
    },
    sql([value, pattern, group], { type }) {
      const { source, groupCount } = translatePosixRegex(patternOf(pattern));
      const index = Number(group?.constant?.value ?? 1);
      if (index > groupCount) return literal(null, type);
      // Unlike `regexp_extract`, this tells an empty match from none.
      return sql`regexp_extract_all(${value.sql}, ${text(source)}, ${index})[1]`;
    },
  }),
};
