import type { Outcome, ResultColumn } from './backend.js';
import { type Batch, type Value, valueAt } from './batch.js';

/** Every row of a small answer. */
export async function rowsIn(outcome: Outcome): Promise<Value[][]> {
  const rows: Value[][] = [];
  if (outcome.kind !== 'rows') return rows;
  for await (const batch of outcome.batches) {
    for (const cells of cellsOf(batch, outcome.columns)) rows.push(cells);
  }
  return rows;
}

export function cellsOf({ rowCount, columns: vectors }: Batch, columns: readonly ResultColumn[]): Value[][] {
  return Array.from({ length: rowCount }, (_, row) => {
    return vectors.map((vector, index) => valueAt(vector, columns[index].type, row));
  });
}
