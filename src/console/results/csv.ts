import { guardFormula } from '../../core/formula-guard.js';
import type { Cell, Table } from '../server/answer.js';

/** Without it, Excel reads UTF-8 in the system's code page. */
const BYTE_ORDER_MARK = '\ufeff';

export function csvOf({ columns, rows }: Table): string {
  const header = columns.map(({ name }) => quoted(name));
  const lines = rows.map((row) => row.map((cell, index) => field(cell, columns[index].kind === 'other')));
  return `${BYTE_ORDER_MARK}${[header, ...lines].map((line) => line.join(',')).join('\r\n')}\r\n`;
}

/** Text is always quoted, which tells an empty one from NULL. */
function field(cell: Cell, isText: boolean): string {
  return isText && typeof cell === 'string' ? quoted(cell) : String(cell ?? '');
}

function quoted(text: string): string {
  return `"${guardFormula(text).replaceAll('"', '""')}"`;
}
