import { valueAt } from '../../core/batch.js';
import { SqlError } from '../../core/errors.js';
import { varchar } from '../../core/types.js';
import type { StatementOf } from '../../sql/bigobject/statement.js';
import { spellTable, type Table } from '../../sql/bigobject/table.js';
import { spellAttributeType } from '../../sql/bigobject/types.js';
import { jsonOf } from '../../sql/bigobject/values.js';
import type { Snapshot } from './handles.js';
import type { Rows } from './workspace.js';

export const MAX_PAGE_ROWS = 1000;

/** What a statement gives. `/api` and `/cmd` each have their own envelope for it. */
export type Answer =
  | { readonly kind: 'nothing' }
  /** `/api` makes a row of each name, but not of each handle. */
  | { readonly kind: 'names' | 'handles'; readonly items: readonly string[] }
  | { readonly kind: 'object'; readonly object: object }
  | { readonly kind: 'pages'; readonly pages: AsyncGenerator<Page, void> };

export interface Page {
  /** Each in JSON. */
  readonly rows: readonly string[];
  /** The position of the row after these, or -1 if there is none. */
  readonly next: number;
}

export async function* jsonRowsOf({ attributes, precision, pages }: Rows): AsyncGenerator<string[], void> {
  for await (const page of pages) {
    yield page.map((cells) => `[${cells.map((cell, index) => jsonOf(cell, attributes[index].type, precision))}]`);
  }
}

/** There is always a last page, if only an empty one. */
export async function* pagesOfQuery(rows: Rows, size: number): AsyncGenerator<Page, void> {
  let waiting: string[] = [];
  let next = 1;
  for await (const more of jsonRowsOf(rows)) {
    waiting = waiting.concat(more);
    while (waiting.length > size) {
      next += size;
      yield { rows: waiting.splice(0, size), next };
    }
  }
  yield { rows: waiting, next: -1 };
}

export async function* pagesOfScan(
  snapshot: Snapshot,
  { start, end, page }: StatementOf<'scan'>,
  maxSize: number,
): AsyncGenerator<Page, void> {
  if (start < 1 || (end !== -1 && end < start)) {
    throw new SqlError(
      'argumentRange',
      'SCAN counts from 1, and ends at -1 or at a position that is not before its start',
    );
  }
  if (page !== undefined && page < 1) throw new SqlError('argumentRange', 'a page has at least one row');
  const size = Math.min(page ?? maxSize, maxSize);
  const last = end === -1 ? snapshot.rowCount : Math.min(end, snapshot.rowCount);
  for (let first = start, next = 0; next !== -1; first = next) {
    const length = Math.max(0, Math.min(size, last - first + 1));
    next = first + size > last ? -1 : first + size;
    yield {
      rows: Array.from({ length }, (_, index) => String(valueAt(snapshot.rows, varchar(0), first - 1 + index))),
      next,
    };
  }
}

export function description(table: Table, size: number): Answer {
  const attr = table.attributes.map(({ name, type }) => ({ name, type: spellAttributeType(type) }));
  return {
    kind: 'object',
    object: { create_stmt: spellTable(table), name: table.name, schema: { attr, key: table.key }, size },
  };
}
