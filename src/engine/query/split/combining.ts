import { isFloating } from '../../../core/types.js';
import { allOf, conjunctsOf } from '../../../sql/plan/conditions.js';
import { type Column, type Expr, isOperation } from '../../../sql/plan/expr.js';
import type { Join, JoinSide, Union } from '../../../sql/plan/plan.js';
import { columnsIn } from '../../../sql/plan/traverse.js';
import { cellsOf } from '../../cells/cells.js';
import { Declined } from '../compute/declined.js';
import { type Frame, frameOf, RowsBuilder } from '../compute/frame.js';
import { matchingRows, type Side } from '../compute/join.js';
import { type Flow, frameFlow, isPlain, type Splitter } from './flow.js';
import { collected, maxRowsOf } from './running.js';
import { orderKeysOf } from './sorting.js';
import { inOrder } from './timelines.js';
import { filtered, withValues } from './values.js';

// The steps that take the rows of several others.

/** An inner or a left join on equal columns, such as the timestamps. */
export function joinFlow(join: Join, needed: ReadonlySet<Column>, splitter: Splitter): Flow | undefined {
  const { type, left, right, condition } = join;
  const tests = conjunctsOf(condition);
  const pairs = tests.flatMap((test) => equalColumns(test, join) ?? []);
  const others = tests.filter((test) => equalColumns(test, join) === undefined);
  if (pairs.length === 0 || !(type === 'inner' || (type === 'left' && others.length === 0))) return undefined;

  const read = new Set([...needed, ...columnsIn([condition])]);
  const [ofLeft, ofRight] = [left, right].map(({ columns }) => columns.filter((column) => read.has(column)));
  const [leftFlow, rightFlow] = [splitter.flowOf(left.plan, ofLeft), splitter.flowOf(right.plan, ofRight)];
  if (leftFlow === undefined || rightFlow === undefined) return undefined;

  const joined = frameFlow(async () => {
    const leftRows = await collected(leftFlow, ofLeft, splitter.signal);
    const rightRows = await collected(rightFlow, ofRight, splitter.signal);
    const sideOf = (rows: Frame, side: 'left' | 'right'): Side => ({
      keys: pairs.map((pair) => rows.cells(pair[side].id)),
      rowCount: rows.rowCount,
    });
    const matches = matchingRows(
      sideOf(leftRows, 'left'),
      sideOf(rightRows, 'right'),
      type === 'left',
      maxRowsOf([...read]),
    );
    const [lefts, rights] = [leftRows.withRows(matches[0]), rightRows.withRows(matches[1])];
    return lefts.withColumns((id) => (ofRight.some((column) => column.id === id) ? rights.cells(id) : undefined));
  });
  return others.length > 0 ? filtered(joined, allOf(others), splitter) : joined;
}

function equalColumns(test: Expr, { left, right }: Join): { left: Column; right: Column } | undefined {
  if (!isOperation(test, '=') || !test.args.every((arg) => isPlain(arg) && !isFloating(arg.type))) return undefined;
  const of = ({ columns }: JoinSide): Column | undefined => columns.find((column) => test.args.includes(column));
  const [ofLeft, ofRight] = [of(left), of(right)];
  return ofLeft && ofRight && { left: ofLeft, right: ofRight };
}

export function unionFlow(
  { columns, place, branches }: Union,
  needed: ReadonlySet<Column>,
  splitter: Splitter,
): Flow | undefined {
  const wanted = columns.filter((column) => needed.has(column));
  const flows = branches.map(({ input, values, order }) => {
    const keys = needed.has(place) ? order : [];
    const own = new Map(wanted.map((column) => [column.id, values[columns.indexOf(column)]]));
    const keyColumns = keys.map(({ column }) => column);
    const rows = keyColumns.every(isPlain)
      ? splitter.flowOf(input, [...columnsIn([...own.values()]), ...keyColumns])
      : undefined;
    return { flow: withValues(rows, own, splitter), read: [...wanted, ...keyColumns], order: orderKeysOf(keys) };
  });
  if (flows.some(({ flow }) => flow === undefined)) return undefined;

  return frameFlow(async () => {
    const all = new RowsBuilder([place, ...wanted].map(({ id }) => id));
    for (const { flow, read, order } of flows) {
      const rows = inOrder(await collected(flow as Flow, read, splitter.signal), order);
      const places = cellsOf(new Float64Array(rows.rowCount).map((_, row) => row + 1));
      all.add(rows.withColumns((id) => (id === place.id ? places : undefined)));
      if (all.rowCount > maxRowsOf(wanted)) throw new Declined();
    }
    return frameOf(all.finish());
  });
}
