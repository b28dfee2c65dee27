import type { Batch } from '../../core/batch.js';
import type { Column } from '../../sql/plan/expr.js';
import type { Sort } from '../../sql/plan/plan.js';
import { chainOf } from './chain.js';
import { directAnswer } from './direct/index.js';
import { withNewestRows } from './newest-rows.js';
import { pageOf } from './paging.js';
import { type Reads, readPage } from './reads.js';
import { withSubtablesListed } from './tag-filter.js';

/** The whole answer, if a shortcut finds it; or else a plan that has the same answer, and may read less. */
export async function takeShortcuts(original: Sort, columns: readonly Column[], reads: Reads): Promise<Batch[] | Sort> {
  if (chainOf(original).length === 0) return original;
  const plan = withNewestRows(await withSubtablesListed(original, reads));
  const answerOfStretch = async (part: Sort): Promise<Batch[]> => {
    return (await directAnswer(part, columns, reads)) ?? readPage(part, columns, reads);
  };
  return (await pageOf(plan, columns, answerOfStretch, reads)) ?? (await directAnswer(plan, columns, reads)) ?? plan;
}
