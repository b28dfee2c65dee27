import type { Cell, Column } from '../server/answer.js';

const RFC_3339 = /^(.+)T([\d:.]+)(?:Z|[+-][\d:]+)$/;
const INVISIBLE = /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;
const ESCAPES: Readonly<Record<string, string>> = { '\n': '↵', '\t': '⇥' };

/** A cell on one line. A time is on the chosen zone's clock, and control characters cannot disguise a text. */
export function shownText(cell: Cell, { kind }: Column): string {
  if (cell === null) return 'NULL';
  if (kind === 'time') return String(cell).replace(RFC_3339, '$1 $2');
  return String(cell).replace(INVISIBLE, (found) => ESCAPES[found] ?? '�');
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}
