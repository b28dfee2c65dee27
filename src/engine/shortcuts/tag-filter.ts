import { valueAt } from '../../core/batch.js';
import type { Sort } from '../../sql/plan/plan.js';
import { scanUnder, withScan } from './chain.js';
import { extentOf, type Reads, readFew } from './reads.js';
import { tally } from './tally.js';

/** With more, a list of subtables spares a scan too little to be worth making. */
const MAX_LISTED_SUBTABLES = 2048;

/** Finds the subtables that meet a condition on tags first, so that the scan can skip the others' rows. */
export async function withSubtablesListed(plan: Sort, reads: Reads): Promise<Sort> {
  const scan = scanUnder(plan);
  if (scan.tagCondition === undefined) return plan;
  const { subtableName, relation } = scan.table;
  const nextId = (): number => extentOf(scan, reads).catalog.nextSubtableId(relation.table.id);
  const idsBefore = nextId();
  const batches = await readFew({ ...scan, kind: 'subtables' }, [subtableName], MAX_LISTED_SUBTABLES, reads);
  // An INSERT that made a subtable meanwhile must not be seen in part.
  if (batches === undefined || nextId() !== idsBefore) return plan;
  const names = batches.flatMap(({ rowCount, columns }) => {
    return Array.from({ length: rowCount }, (_, row) => valueAt(columns[0], subtableName.type, row) as string);
  });
  tally('tag_filter');
  return withScan(plan, { names, tagCondition: undefined });
}
