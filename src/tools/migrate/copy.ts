import { rowsByKey, statementsOf } from '../../client/inserts.js';
import { byteTextOf, literalWritersOf } from '../../client/literals.js';
import { qualifiedName } from '../../client/names.js';
import type { Advance } from '../progress.js';
import { WriteQueue } from '../write-queue.js';
import { onBoth, type Servers } from './servers.js';
import { rowCountOf, type Slice } from './slice.js';

/** About the most that one query reads: it bounds a query's duration, and the work that an interruption wastes. */
export const ROWS_PER_SLICE = 500_000;
/** Sending this many rows again costs less than finding out which of them are missing. */
const FEW_ROWS = 20_000;
const [MIN_PARTS, MAX_PARTS] = [4, 32];
/** No two rows of a slice have one key, so their order does not matter. */
const CONCURRENT_WRITES = 3;

/**
 * Copies what the target lacks of a slice, going by counts: where a table has fewer rows there, the time is divided
 * until the gaps are found. So a first run, one that resumes and one that catches up are the same, and need no record.
 * Resolves to the number of rows sent.
 */
export async function catchUp(servers: Servers, slice: Slice, advance: Advance): Promise<number> {
  const [wanted, present] = await onBoth(servers, (client) => slice.extents(client));
  const countThere = (table: string): number => present.get(table)?.rowCount ?? 0;
  const behind = new Map([...wanted].filter(([table, { rowCount }]) => countThere(table) < rowCount));
  const rowCount = rowCountOf(behind.values());
  advance(rowCountOf(wanted.values()) - rowCount);
  if (behind.size === 0) return 0;

  const gaps = slice.narrowedTo(behind.values(), [...behind.keys()]);
  const isMostlyMissing = 2 * gaps.tables.reduce((total, table) => total + countThere(table), 0) < rowCount;
  const isWorthSendingWhole = rowCount <= FEW_ROWS || (isMostlyMissing && rowCount <= ROWS_PER_SLICE);
  if (isWorthSendingWhole || gaps.from >= gaps.to) return copy(servers, gaps, advance);

  const partCount = Math.min(MAX_PARTS, Math.max(MIN_PARTS, Math.ceil(rowCount / ROWS_PER_SLICE) + 1));
  let sent = 0;
  for (const part of gaps.split(partCount)) sent += await catchUp(servers, part, advance);
  return sent;
}

/** Sends every row of a slice. One that the target has is overwritten by itself. */
export async function copy({ source, target }: Servers, slice: Slice, advance?: Advance): Promise<number> {
  const heads = slice.tables.map((table) => `${byteTextOf(qualifiedName(slice.relation.database, table))} VALUES`);
  const queue = new WriteQueue(CONCURRENT_WRITES);
  let sent = 0;
  try {
    for await (const batch of slice.rows(source)) {
      const writers = literalWritersOf(batch);
      const clauses = [...rowsByKey(batch.tableOfRow)].map(([table, rows]) => ({ head: heads[table], writers, rows }));
      for (const statement of statementsOf('INSERT INTO', clauses)) await queue.add(() => target.execute(statement));
      sent += batch.rowCount;
      advance?.(batch.rowCount);
    }
  } finally {
    await queue.drain();
  }
  return sent;
}
