import type { Cell, Table } from '../server/answer.js';
import { NAME, readName } from '../server/quoting.js';

/** A column is drawn, tells lines apart, or is left out. */
export type Role = 'value' | 'partition' | 'unused';

export interface Line {
  readonly label: string;
  /** Milliseconds since 1970, ascending. */
  readonly times: number[];
  readonly values: (number | null)[];
}

export interface Lines {
  readonly lines: readonly Line[];
  /** Beyond `MAX_LINES`. */
  readonly linesLeftOut: number;
  /** Those at a time that their line already has. */
  readonly rowsLeftOut: number;
}

/** More cannot be told apart. */
const MAX_LINES = 48;
const KEY_LIST = /\b(?:partition|group)\s+by\s+((?:[^\s,]+\s*,\s*)*[^\s,]+)/gi;
const FINER_THAN_MILLISECONDS = /\.\d{3}(\d+)/;

export function timeColumnOf({ columns }: Table): number {
  return columns.findIndex(({ kind }) => kind === 'time');
}

/** Numbers are drawn, unless the statement partitions by them; text tells lines apart. */
export function usualRoles({ columns }: Table, sql: string): Role[] {
  const words = [...sql.matchAll(KEY_LIST)].flatMap(([, list]) => list.match(new RegExp(NAME, 'gu')) ?? []);
  const keys = new Set(words.map(readName));
  return columns.map(({ name, kind }) => {
    if (kind === 'time' || name === '_wduration') return 'unused';
    return kind === 'number' && !keys.has(name) ? 'value' : 'partition';
  });
}

/** One line for each value column of each partition. */
export function linesOf(table: Table, roles: readonly Role[]): Lines {
  const columnsThatAre = (wanted: Role): number[] => roles.flatMap((role, index) => (role === wanted ? [index] : []));
  const values = columnsThatAre('value');
  const keys = columnsThatAre('partition');
  const time = timeColumnOf(table);
  const partitions = partitionsOf(table, keys, time);

  const lines: Line[] = [];
  let rowsLeftOut = 0;
  for (const rows of partitions) {
    if (lines.length >= MAX_LINES) break;
    const points = inTimeOrder(rows, time);
    rowsLeftOut += rows.length - points.length;
    const name = keys.map((key) => String(rows[0][key] ?? 'NULL'));
    for (const value of values.slice(0, MAX_LINES - lines.length)) {
      const needsColumnName = values.length > 1 || keys.length === 0;
      lines.push({
        label: [...name, ...(needsColumnName ? [table.columns[value].name] : [])].join(' · '),
        times: points.map(({ at }) => at),
        values: points.map(({ row }) => (row[value] === null ? null : Number(row[value]))),
      });
    }
  }
  return { lines, linesLeftOut: partitions.length * values.length - lines.length, rowsLeftOut };
}

type Row = readonly Cell[];

/** Sorted by key, so that a line keeps its colour when a refresh brings the rows in another order. */
function partitionsOf({ rows }: Table, keys: readonly number[], time: number): Row[][] {
  const byKey = new Map<string, Row[]>();
  for (const row of rows) {
    if (row[time] === null) continue;
    const key = JSON.stringify(keys.map((column) => row[column]));
    const partition = byKey.get(key);
    if (partition === undefined) byKey.set(key, [row]);
    else partition.push(row);
  }
  const { compare } = new Intl.Collator('en', { numeric: true });
  return [...byKey].sort(([a], [b]) => compare(a, b)).map(([, partition]) => partition);
}

function inTimeOrder(rows: readonly Row[], time: number): { at: number; row: Row }[] {
  const points = rows.map((row) => ({ at: millisecondsOf(String(row[time])), row })).sort((a, b) => a.at - b.at);
  return points.filter(({ at }, index) => at !== points[index - 1]?.at);
}

function millisecondsOf(timestamp: string): number {
  return Date.parse(timestamp) + Number(`0.${FINER_THAN_MILLISECONDS.exec(timestamp)?.[1] ?? 0}`);
}
