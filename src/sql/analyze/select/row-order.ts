import { BIGINT, TIMESTAMP } from '../../../core/types.js';
import { type Call, constant, type Expr } from '../../plan/expr.js';
import type { FunctionSignature } from '../../plan/signature.js';
import { findParts } from '../../plan/traverse.js';
import { extended } from '../computed.js';
import { isGroupCall } from '../expressions/calls.js';
import { soleTable } from '../sources/rows.js';
import { allResults, type BoundSelect, rewriteResults } from './bound-select.js';

/** Gives the rows what their functions need to read them in order, where no table's timestamp does. */
export function withRowOrder(bound: BoundSelect): BoundSelect {
  const { select, rows, results } = bound;
  if (soleTable(rows) || select.window || rows.joinWindow) return bound;
  const signatures = findParts(allResults(results), isGroupCall).map((call) => call.signature);
  if (select.from === undefined) return signatures.length > 0 ? withMoment(bound) : bound;
  return signatures.some((signature) => signature.followsRowOrder) ? withPlaces(bound) : bound;
}

/** The one row of a SELECT without FROM is a timeline too. */
function withMoment(bound: BoundSelect): BoundSelect {
  const { rows, context } = bound;
  const time = context.analysis.column(TIMESTAMP);
  const plan = extended(rows.plan, [{ column: time, value: constant(context.analysis.environment.now, TIMESTAMP) }]);
  return { ...bound, rows: { ...rows, plan, time, timeOrder: 'ascending', uniqueWithin: [] } };
}

function withPlaces(bound: BoundSelect): BoundSelect {
  const { rows, context } = bound;
  const place = context.analysis.column(BIGINT);
  const rowNumber: Call = {
    kind: 'call',
    signature: context.analysis.surroundings.functions.find('row_number', true) as FunctionSignature,
    args: rows.order.map((key) => key.column),
    over: { partitionKeyCount: 0, directions: rows.order },
    type: BIGINT,
  };
  const withPlace = (part: Expr): Expr | undefined =>
    isGroupCall(part) && part.signature.followsRowOrder ? { ...part, args: [...part.args, place] } : undefined;
  return {
    ...bound,
    rows: { ...rows, plan: extended(rows.plan, [{ column: place, value: rowNumber }]) },
    results: rewriteResults(bound.results, withPlace),
  };
}
