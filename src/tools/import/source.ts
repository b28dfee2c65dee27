import type { DataType } from '../../core/types.js';
import type { TextRow } from '../cell-text.js';
import type { ExportedSchema } from '../formats.js';
import type { Advance } from '../progress.js';
import type { DecimalMark } from './numbers.js';

export interface SourceRecord {
  /** From 1: its first line or, in Parquet, its row. */
  readonly line: number;
  /** One for each of the source's `fields`. */
  readonly cells: TextRow;
}

export interface SourceField {
  /** Undefined in a file without a header. */
  readonly name: string | undefined;
  /** Where the format declares one. */
  readonly type?: DataType | undefined;
  /** Whether the format marks its values as strings, which are then no numbers whatever they look like. */
  readonly holdsStrings?: boolean;
}

/** A file of any format, as rows of text. It can be read any number of times. */
export interface Source {
  readonly fields: readonly SourceField[];
  /** What `line` counts. */
  readonly unit: 'line' | 'row';
  /** The total of what one reading passes to `advance`. */
  readonly size: number;
  /** What 1.234 means where nothing else tells, if the format settles that. */
  readonly usualMark: DecimalMark | undefined;
  readonly schema?: ExportedSchema | undefined;
  /** What was assumed or passed over. */
  readonly notices: readonly string[];
  records(advance: Advance): AsyncIterable<SourceRecord>;
}

/** Headers match whatever their case, spacing and punctuation: `Wind speed` is `wind_speed`. */
export function looseName(name: string): string {
  const words = name.normalize('NFKC').toLowerCase();
  return words.replace(/[^\p{L}\p{N}]+/gu, '') || words;
}

export function isNameOfTime(name: string): boolean {
  return /^_?(ts|t|c0|rowts|wstart)$|time|date|epoch|zeit|datum|fecha|时间|日期/i.test(name);
}
