import { isInteger, isText } from '../../../core/types.js';
import { allOf, conjunctsOf } from '../../../sql/plan/conditions.js';
import { type Column, type Expr, isOperation } from '../../../sql/plan/expr.js';
import type { PlanOf, Scan, StoredColumns, SubtableChoice } from '../../../sql/plan/plan.js';
import { chosenSubtableIds, scanOf, subtableColumns } from '../../../sql/plan/scans.js';
import { readsOnly } from '../../../sql/plan/traverse.js';
import type { Cells } from '../../cells/cells.js';
import { cellOfValue } from '../../cells/vectors.js';
import { batchRowsFor } from '../../storage/scan/batch.js';
import { Frame } from '../compute/frame.js';
import { definitionCells, idCells, tagCells } from '../feed/subtable-cells.js';
import { conditionsOf, rangeOf } from '../rewrite/implied.js';
import { type Flow, type FrameFlow, frameFlow, type OpenScan, type ScanFlow, type Splitter } from './flow.js';
import { filtered } from './values.js';

/** The scan gives the tags of its table too, so `needed` may have those. */
export function scanFlow(scan: Scan, needed: ReadonlySet<Column>, splitter: Splitter): ScanFlow | undefined {
  const { table } = scan;
  const implied = splitter.implied.get(scan) ?? [];
  const ofSubtable = subtableColumns(table);
  const subtables = subtablesFlow(
    scan,
    splitter,
    implied.filter((condition) => readsOnly(condition, ofSubtable)),
  );
  if (subtables === undefined) return undefined;
  const stored = table.columns.filter(({ column }) => needed.has(column));
  const tags = [table.subtableId, ...ofSubtable.filter((column) => needed.has(column))];
  const time = table.columns[0].column;

  const open = async (): Promise<OpenScan> => {
    const chosen = await subtables.compute();
    const view = splitter.snapshot.viewOf(table.relation);
    const isAsWritten = implied.length === 0 && splitter.within === undefined;
    const range = isAsWritten
      ? scan
      : rangeOf([...conditionsOf(scan, time), ...conditionsOf(splitter.within ?? {}, time), ...implied], time);
    const source = view.source(new Uint32Array(chosen.cells(table.subtableId.id).numbers), range);
    return {
      task: {
        source,
        stored: new Map(stored.map(({ column, schema }) => [column.id, schema.id])),
        ofSubtables: new Map(tags.map(({ id }) => [id, chosen.cells(id)])),
        batchRows: batchRowsFor(stored.map(({ column }) => column.type)),
      },
      expectedRows: view.estimateRows(source),
      estimateRows: (narrower) => view.estimateRows(narrower),
    };
  };
  return { kind: 'scan', table, columns: [...stored.map(({ column }) => column), ...tags], steps: [], open };
}

/** The id, the name and the tags of the chosen subtables, in the order of their ids. */
export function subtablesFlow(
  choice: SubtableChoice,
  splitter: Splitter,
  implied: readonly Expr[] = [],
): FrameFlow | undefined {
  const { table, tagCondition } = choice;
  const conditions = [...conjunctsOf(tagCondition), ...implied];
  let flow: Flow | undefined = frameFlow(async () => {
    const { snapshot } = splitter;
    let ids = chosenSubtableIds(choice, (name) => snapshot.subtableId(table.relation, name));
    for (const condition of conditions) ids ??= candidatesFor(condition, table, splitter);
    const chosen = new Int32Array(snapshot.subtableIds(table.relation, ids));
    return new Frame(chosen.length, (id) => subtableCells(table, id, chosen, splitter) as Cells);
  });
  // The scan's own tests come first, so that DuckDB gets the fewest rows.
  const [own, others]: Expr[][] = [[], []];
  for (const condition of conditions) (splitter.formulaOf(condition) ? own : others).push(condition);
  for (const condition of others.length > 0 ? [...own, allOf(others)] : own) flow = filtered(flow, condition, splitter);
  return flow as FrameFlow | undefined;
}

export function withTagsFlow(
  { input, table }: PlanOf<'withTags'>,
  needed: ReadonlySet<Column>,
  splitter: Splitter,
): Flow | undefined {
  const tags = subtableColumns(table).filter((column) => needed.has(column));
  if (tags.length === 0 || scanOf(input)?.table === table) return splitter.flowOf(input, needed);
  const { subtableId: onlyId } = table.relation;
  const others = [...needed].filter((column) => !tags.includes(column));
  const flow = splitter.flowOf(input, onlyId === undefined ? [...others, table.subtableId] : others);
  if (flow?.kind !== 'frame') return undefined;
  return frameFlow(async () => {
    const frame = await flow.compute();
    const ids =
      onlyId === undefined
        ? new Int32Array(frame.cells(table.subtableId.id).numbers)
        : new Int32Array(frame.rowCount).fill(onlyId);
    return frame.withColumns((id) =>
      id === table.subtableId.id ? undefined : subtableCells(table, id, ids, splitter),
    );
  });
}

function subtableCells(
  table: StoredColumns,
  columnId: number,
  ids: Int32Array,
  { snapshot }: Splitter,
): Cells | undefined {
  const { subtables } = snapshot.viewOf(table.relation);
  if (columnId === table.subtableId.id) return idCells(ids);
  if (columnId === table.subtableName.id) return definitionCells(subtables, 'name', ids);
  const tag = table.tags.find(({ column }) => column.id === columnId);
  return tag && tagCells(subtables, tag.schema.id, ids);
}

/** Where a condition lists values of a tag or names: ids among which are all that meet it, found without a search. */
function candidatesFor(condition: Expr, table: StoredColumns, { snapshot }: Splitter): number[] | undefined {
  if (!isOperation(condition, '=', 'in')) return undefined;
  const [subject, ...listed] = condition.args;
  const values = listed.flatMap((value) => (value.kind === 'constant' ? [value.value] : []));
  const tag = table.tags.find(({ column }) => column === subject);
  if (values.length < listed.length) return undefined;
  if (subject === table.subtableName) {
    return values.flatMap((name) =>
      typeof name === 'string' ? (snapshot.subtableId(table.relation, name) ?? []) : [],
    );
  }
  if (tag === undefined || !(isText(subject.type) || isInteger(subject.type))) return undefined;
  const { subtables } = snapshot.viewOf(table.relation);
  return values.flatMap((value) => (value === null ? [] : subtables.idsWithTag(tag.schema.id, cellOfValue(value))));
}
