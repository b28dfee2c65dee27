import { SqlError } from '../../../core/errors.js';
import type { Call, Column } from '../../plan/expr.js';
import { scanOf } from '../../plan/scans.js';
import { titleOf } from '../../plan/signature.js';
import { columnsIn, findParts } from '../../plan/traverse.js';
import { isGroupCall } from '../expressions/calls.js';
import { soleTable } from '../sources/rows.js';
import type { BoundSelect } from './bound-select.js';
import { fillOf } from './fill.js';

/** Refuses the clauses and functions that have no meaning together. */
export function checkCombination(bound: BoundSelect, calls: readonly Call[]): void {
  checkClauses(bound, calls);
  for (const call of calls) {
    checkNesting(call, bound);
    checkNeighbours(call, calls);
    checkClausesAround(call, bound);
    checkSource(call, bound);
  }
}

function checkClauses({ select, rows }: BoundSelect, calls: readonly Call[]): void {
  const { window, groupBy, partitionBy, having } = select;
  const isSplit = window !== undefined || groupBy.length > 0 || partitionBy.length > 0;
  if (window && groupBy.length > 0) {
    const message = 'a window takes PARTITION BY, before it, not GROUP BY';
    throw new SqlError('groupByWithWindow', message, groupBy[0].span.start);
  }
  if (rows.joinWindow && isSplit) {
    throw new SqlError('invalidJoin', 'a WINDOW JOIN makes its own groups: group or window it in a query around it');
  }
  if (having && !isSplit && !(rows.joinWindow && calls.length > 0)) {
    throw new SqlError('notGrouped', 'HAVING needs GROUP BY, PARTITION BY or a window', having.span.start);
  }
  const interpClause = select.range?.[0] ?? select.every ?? select.interpFill;
  if (interpClause && !calls.some((call) => call.signature.kind === 'interp')) {
    const message = 'RANGE and EVERY need INTERP in the select list, and FILL needs that or INTERVAL';
    throw new SqlError('invalidInterpClause', message, interpClause.span.start);
  }
}

/** A window's edges and INTERP's point are results of the rows, as an aggregate is. */
function checkNesting({ signature, args, offset }: Call, { clauseColumns }: BoundSelect): void {
  const ofClauses: Column[] = Object.values(clauseColumns);
  if (!columnsIn(args).some((column) => ofClauses.includes(column))) return;
  const advice = 'select it under an alias in a subquery';
  const message = `a pseudo-column of a window or of INTERP cannot stand inside ${titleOf(signature)}: ${advice}`;
  throw new SqlError('nestedAggregate', message, offset);
}

function checkNeighbours(call: Call, calls: readonly Call[]): void {
  const { signature } = call;
  if (signature.kind === 'aggregate' && !signature.givesRows) return;
  if (calls.every((candidate) => candidate.signature.keepsEveryRow)) return;
  const other = calls.find(
    (candidate) => candidate !== call && !(signature.repeatable && candidate.signature === signature),
  );
  if (other === undefined) return;
  const names = [signature.name, other.signature.name];
  const isDiffAndDerivative = names.includes('diff') && names.includes('derivative');
  const advice = 'compute each in a subquery of its own, or one around the other';
  const clash = `${titleOf(signature)} cannot stand beside ${titleOf(other.signature)}, for they give different rows`;
  const reason = isDiffAndDerivative ? 'incompatibleFunctions' : 'functionNotAllowed';
  throw new SqlError(reason, `${clash}: ${advice}`, call.offset);
}

function checkClausesAround(call: Call, { select, results, rows }: BoundSelect): void {
  const { signature, offset } = call;
  const title = titleOf(signature);
  if (fillOf(select) && (signature.kind === 'pick' || signature.givesRows)) {
    throw new SqlError('fillNotAllowed', `${title} gives several rows for a window, so FILL cannot fill it`, offset);
  }
  if (signature.kind === 'aggregate') return;
  if (rows.joinWindow) throw new SqlError('functionNotAllowed', `${title} cannot follow a WINDOW JOIN`, offset);
  const selected = findParts(results.items, isGroupCall);
  if (signature.kind !== 'interp' && !selected.includes(call)) {
    throw new SqlError('functionNotAllowed', `${title} stands in the select list only: give it an alias there`, offset);
  }
  if (signature.kind === 'pick' && !signature.refusesGroups) return;
  if (select.window) {
    const rewrite = `SELECT _rowts, ${title}(x) FROM (SELECT _wstart, LAST(…) AS x FROM … INTERVAL(…))`;
    throw new SqlError('functionNotAllowed', `${title} takes no window: write ${rewrite}`, offset);
  }
  if (select.groupBy.length > 0) {
    throw new SqlError('functionNotAllowed', `${title} takes PARTITION BY, not GROUP BY`, offset);
  }
}

function checkSource({ signature, offset }: Call, { rows }: BoundSelect): void {
  const title = titleOf(signature);
  if (signature.needs && rows.time === undefined) {
    const message = `${title} needs timestamps: select the timestamp column, or _wstart, in the subquery`;
    throw new SqlError('timelineRequired', message, offset);
  }
  if (signature.needs === 'order' && rows.timeOrder === 'none') {
    const message = `${title} needs rows in time order: ORDER the subquery BY its timestamp`;
    throw new SqlError('functionNotAllowed', message, offset);
  }
  const table = soleTable(rows);
  const isOneTable = table && (table.relation.subtableId !== undefined || scanOf(rows.plan)?.names?.length === 1);
  if (signature.needsOneTable && !isOneTable && rows.tables.length > 0) {
    const message = `${title} takes one subtable or normal table: on other rows use APERCENTILE, which is exact here`;
    throw new SqlError('singleTableOnly', message, offset);
  }
}
