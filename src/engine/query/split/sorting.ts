import type { Column } from '../../../sql/plan/expr.js';
import type { GroupLimit, Slice, Sort, SortKey } from '../../../sql/plan/plan.js';
import { type OrderKey, partitionStarts } from '../compute/order.js';
import { type Flow, frameFlow, isPlain, type Splitter } from './flow.js';
import { firstWindows } from './paging.js';
import { collected, topOf } from './running.js';
import { inOrder } from './timelines.js';

export const orderKeysOf = (order: readonly SortKey[]): OrderKey[] =>
  order.map(({ column, descending, nullsFirst }) => ({ id: column.id, descending, nullsFirst }));

export const endOf = (slice: Slice | undefined): number => (slice ? Number(slice.offset + slice.count) : Infinity);
export const startOf = (slice: Slice | undefined): number => Number(slice?.offset ?? 0);

export function sortFlow(sort: Sort, needed: ReadonlySet<Column>, splitter: Splitter): Flow | undefined {
  const keys = sort.order.map(({ column }) => column);
  const columns = [...needed, ...keys];
  const input = keys.every(isPlain) ? splitter.flowOf(sort.input, columns) : undefined;
  if (input === undefined) return undefined;
  const [order, start, end] = [orderKeysOf(sort.order), startOf(sort.slice), endOf(sort.slice)];

  return frameFlow(async () => {
    const top = topOf(input, order, end, columns);
    const rows =
      (await firstWindows(sort, columns, end, splitter)) ?? (await collected(input, columns, splitter.signal, top));
    return inOrder(rows, order, end).slice(start, end);
  });
}

export function groupLimitFlow(limit: GroupLimit, needed: ReadonlySet<Column>, splitter: Splitter): Flow | undefined {
  const { keys, order, groups, rows } = limit;
  const columns = [...needed, ...order.map(({ column }) => column)];
  const isByGroup = keys.every((key) => order.slice(0, keys.length).some(({ column }) => column === key));
  const input =
    isByGroup && order.every(({ column }) => isPlain(column)) ? splitter.flowOf(limit.input, columns) : undefined;
  if (input === undefined) return undefined;

  return frameFlow(async () => {
    const frame = inOrder(await collected(input, columns, splitter.signal), orderKeysOf(order));
    const starts = partitionStarts(frame, keys);
    const kept: number[] = [];
    for (let group = startOf(groups); group < Math.min(endOf(groups), starts.length - 1); group++) {
      const end = Math.min(starts[group + 1], starts[group] + endOf(rows));
      for (let row = starts[group] + startOf(rows); row < end; row++) kept.push(row);
    }
    return frame.withRows(Int32Array.from(kept));
  });
}
