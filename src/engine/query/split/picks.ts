import type { Column, Constant } from '../../../sql/plan/expr.js';
import type { Pick as PickStep } from '../../../sql/plan/plan.js';
import { isNullAt } from '../../cells/cells.js';
import { type OrderKey, partitionStarts } from '../compute/order.js';
import { type Flow, frameFlow, isPlain, type Splitter } from './flow.js';
import { collected, topOf } from './running.js';
import { ascending, inOrder } from './timelines.js';

/** TOP, BOTTOM and TAIL: each is an order, and a slice of it in each group. */
export function pickFlow(pick: PickStep, needed: ReadonlySet<Column>, splitter: Splitter): Flow | undefined {
  const { keys, timeline, call } = pick;
  const { name } = call.signature;
  const [value] = call.args;
  if (!['top', 'bottom', 'tail'].includes(name) || pick.windowing || timeline === undefined || value.kind !== 'column')
    return undefined;
  const inTime = [timeline.time, ...timeline.ties];
  const columns = [...needed, ...keys, value, ...inTime];
  const input = [...keys, value, ...inTime].every(isPlain) ? splitter.flowOf(pick.input, columns) : undefined;
  if (input === undefined) return undefined;

  const [count, skipped = 0] = call.args.slice(1).map((arg) => Number((arg as Constant).value));
  const keyOf = ({ id }: Column, descending: boolean): OrderKey => ({ id, descending, nullsFirst: false });
  const order =
    name === 'tail'
      ? inTime.map((column) => keyOf(column, true))
      : [keyOf(value, name === 'top'), ...inTime.map((column) => keyOf(column, timeline.isDescending))];

  return frameFlow(async () => {
    const top = keys.length === 0 ? topOf(input, order, skipped + count, columns) : undefined;
    const rows = inOrder(await collected(input, columns, splitter.signal, top), [...keys.map(ascending), ...order]);
    const starts = partitionStarts(rows, keys);
    const kept: number[] = [];
    for (let group = 0; group < starts.length - 1; group++) {
      const first = starts[group] + skipped;
      for (let row = first; row < Math.min(first + count, starts[group + 1]); row++) {
        // NULLs are left out, but a group that has only NULLs gives one.
        if (name === 'tail' || row === first || !isNullAt(rows.cells(value.id), row)) kept.push(row);
      }
    }
    return rows.withRows(new Int32Array(kept));
  });
}
