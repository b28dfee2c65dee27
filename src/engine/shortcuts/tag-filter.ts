import type { Sort } from '../../sql/plan/plan.js';
import { scanUnder, withScan } from './chain.js';
import { idsIn, readSubtables } from './direct/tags.js';
import { catalogOf, MAX_LISTED_SUBTABLES, type Reads, subtableNameOf } from './reads.js';
import { tally } from './tally.js';

/** Finds the subtables that meet a condition on tags first, so that the scan can skip the others' rows. */
export async function withSubtablesListed(plan: Sort, reads: Reads): Promise<Sort> {
  const scan = scanUnder(plan);
  if (scan.tagCondition === undefined) return plan;
  const { table } = scan;
  const { relation } = table;
  const idsBefore = catalogOf(table, reads).nextSubtableId(relation.table.id);
  const subtables = await readSubtables(scan, [], MAX_LISTED_SUBTABLES, reads);
  const catalog = catalogOf(table, reads);
  // An INSERT that made a subtable meanwhile must not be seen in part.
  if (subtables === undefined || catalog.nextSubtableId(relation.table.id) !== idsBefore) return plan;
  const names = [...idsIn(subtables, table.subtableId)].flatMap((id) => subtableNameOf(id, relation, catalog) ?? []);
  tally('tag_filter');
  return withScan(plan, { names, tagCondition: undefined });
}
