import { INT, MAX_VALUE_BYTES } from '../../../core/types.js';
import { raise } from '../../duckdb/raised-errors.js';
import { type Sql, sql, text } from '../../duckdb/sql.js';
import type { Operand } from '../definition.js';
import { ANY_TEXT, rowFunction } from '../row-function.js';

// How the text functions that take more than a line are written for DuckDB.

export type Side = 'both' | 'leading' | 'trailing';

const SPACES = text(' \t\n\v\f\r');
const TRIMS: Readonly<Record<Side, Sql>> = { both: sql`trim`, leading: sql`ltrim`, trailing: sql`rtrim` };
/** Longer than any text, and within 32 bits. */
const MAX_COUNT = 2 ** 30;
const SMALL_LETTERS = 'abcdefghijklmnopqrstuvwxyz';

const WITHOUT_PREFIXES = rowFunction(
  sql`without_prefixes`,
  [ANY_TEXT, ANY_TEXT],
  ANY_TEXT,
  (value: string, affix: string) => {
    let start = 0;
    while (affix !== '' && value.startsWith(affix, start)) start += affix.length;
    return value.slice(start);
  },
);

const WITHOUT_SUFFIXES = rowFunction(
  sql`without_suffixes`,
  [ANY_TEXT, ANY_TEXT],
  ANY_TEXT,
  (value: string, affix: string) => {
    let end = value.length;
    while (affix !== '' && value.endsWith(affix, end)) end -= affix.length;
    return value.slice(0, end);
  },
);

const OUTER_PARTS = rowFunction(sql`outer_parts`, [ANY_TEXT, ANY_TEXT, INT], ANY_TEXT, outerParts);

export const TEXT_HOST_FUNCTIONS = [WITHOUT_PREFIXES, WITHOUT_SUFFIXES, OUTER_PARTS];

/** Only ASCII letters change. DuckDB's own functions are the quicker, and right when there are no others. */
export function changeCase(value: Sql, to: 'upper' | 'lower'): Sql {
  const [small, capital] = [text(SMALL_LETTERS), text(SMALL_LETTERS.toUpperCase())];
  const changed =
    to === 'upper'
      ? sql`upper(${value}), translate(${value}, ${small}, ${capital})`
      : sql`lower(${value}), translate(${value}, ${capital}, ${small})`;
  return sql`if(strlen(${value}) = length(${value}), ${changed})`;
}

/** Removes white space, or each whole occurrence of `affix`. */
export function trimmed(value: Sql, side: Side, affix?: Operand): Sql {
  if (affix === undefined) return sql`${TRIMS[side]}(${value}, ${SPACES})`;
  const known = affix.constant?.value;
  if (typeof known === 'string' && known.length === 1) return sql`${TRIMS[side]}(${value}, ${affix.sql})`;
  const rest = side === 'trailing' ? value : WITHOUT_PREFIXES.call(value, affix.sql);
  return side === 'leading' ? rest : WITHOUT_SUFFIXES.call(rest, affix.sql);
}

/** An integer of any type as a BIGINT, kept within what DuckDB's text functions take. */
export function bounded({ sql: count }: Operand): Sql {
  return sql`CASE
    WHEN ${count} > ${MAX_COUNT} THEN ${MAX_COUNT}
    WHEN ${count} < ${-MAX_COUNT} THEN ${-MAX_COUNT}
    ELSE ${count}::BIGINT END`;
}

export function substring(value: Sql, position: Operand, length?: Operand): Sql {
  const start = bounded(position);
  const rest = sql`if(${start} > 0, substr(${value}, ${start}), right(${value}, -${start}))`;
  return length ? sql`left(${rest}, if(${length.sql} < 0, 0, ${bounded(length)}))` : rest;
}

export function substringIndex(value: Sql, delimiter: Operand, count: Operand): Sql {
  if (!delimiter.constant?.value || !count.constant?.value) {
    return OUTER_PARTS.call(value, delimiter.sql, bounded(count));
  }
  const ends = Number(count.constant.value) > 0 ? sql`1, ${bounded(count)}` : sql`${bounded(count)}, -1`;
  const parts = sql`list_slice(string_split(${value}, ${delimiter.sql}), ${ends})`;
  return sql`list_aggregate(${parts}, 'string_agg', ${delimiter.sql})`;
}

function outerParts(value: string, delimiter: string, count: number): string {
  if (delimiter === '') return '';
  const parts = value.split(delimiter);
  return (count >= 0 ? parts.slice(0, count) : parts.slice(count)).join(delimiter);
}

/** Keeps a statement from building gigabytes of text. */
export function unlessTooLong(byteCount: Sql, value: Sql): Sql {
  const refusal = raise('valueTooLong', `a computed text may have at most ${MAX_VALUE_BYTES} bytes`);
  return sql`if(${byteCount} > ${MAX_VALUE_BYTES}, ${refusal}, ${value})`;
}
