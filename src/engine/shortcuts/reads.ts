import { type Batch, rowCountOf } from '../../core/batch.js';
import type { StoredRelation } from '../../core/schema.js';
import type { Column } from '../../sql/plan/expr.js';
import type { Plan, Scan, Sort, StoredColumns, SubtableChoice } from '../../sql/plan/plan.js';
import { chosenSubtableIds } from '../../sql/plan/scans.js';
import type { Environment } from '../../sql/plan/signature.js';
import type { DatabaseCatalog } from '../catalog/catalog.js';
import type { Target } from '../compile/compiler.js';
import { compileAnswer } from '../compile/index.js';
import type { Reader } from '../storage/reader.js';
import type { QueryPlan, Store, Survey } from '../storage/store.js';

/** With more, a list of subtables spares a scan too little to be worth making. */
export const MAX_LISTED_SUBTABLES = 2048;

/** Thrown by a shortcut that finds, on the way, that it does not apply. The general path then answers. */
export class Declined {}

/** What the shortcuts of one query read through. */
export interface Reads {
  readonly store: Store;
  readonly environment: Environment;
  readonly signal: AbortSignal;
  /** Throws if a table of the query has been altered or dropped since it was analyzed. */
  checkIsCurrent(): void;
  targetOf(reader: Reader): Target;
}

/** What memory knows of the rows that a scan reads. */
export interface Extent extends Survey {
  readonly catalog: DatabaseCatalog;
  /** Undefined for all the subtables, or for those of a condition on tags. */
  readonly subtableIds: readonly number[] | undefined;
  /** If the rows were spread evenly over the subtables and over time. */
  readonly rowsPerTick: number;
  readonly expectedRows: number;
}

export function catalogOf({ relation }: StoredColumns, { store, checkIsCurrent }: Reads): DatabaseCatalog {
  checkIsCurrent();
  return store.catalog.database(relation.database.name) as DatabaseCatalog;
}

/** Undefined for all the subtables, or for those of a condition on tags. */
export function subtableIdsOf(choice: SubtableChoice, reads: Reads): number[] | undefined {
  const catalog = catalogOf(choice.table, reads);
  const tableId = choice.table.relation.table.id;
  return chosenSubtableIds(choice, (name) => {
    const entry = catalog.find(name);
    return entry?.kind === 'subtable' && entry.table.id === tableId ? entry.subtableId : undefined;
  });
}

/** Undefined if it is dropped. */
export function subtableNameOf(id: number, relation: StoredRelation, catalog: DatabaseCatalog): string | undefined {
  return relation.subtableId === undefined ? catalog.subtableName(relation.table.id, id) : relation.name;
}

export function extentOf(scan: Scan, reads: Reads): Extent {
  const { relation } = scan.table;
  const catalog = catalogOf(scan.table, reads);
  const subtableIds = subtableIdsOf(scan, reads);
  const survey = reads.store.survey(relation, subtableIds);
  const subtableCount = Math.max(1, catalog.subtableCount(relation.table.id));
  const chosenCount = subtableIds?.length ?? subtableCount;
  const { from, to } = survey.span ?? { from: 0n, to: 0n };
  const rowsPerTick = (survey.rowCount * chosenCount) / subtableCount / Number(to - from + 1n);
  const ticks = Number(earlier(to, scan.to) - later(from, scan.from) + 1n);
  const expectedRows = scan.newestSuffices ? chosenCount : Math.max(0, rowsPerTick * ticks);
  return Object.assign(survey, { catalog, subtableIds, rowsPerTick, expectedRows });
}

export const earlier = (time: bigint, other: bigint | undefined): bigint =>
  other !== undefined && other < time ? other : time;
export const later = (time: bigint, other: bigint | undefined): bigint =>
  other !== undefined && other > time ? other : time;

export function statementOf(plan: Sort, columns: readonly Column[], reader: Reader, reads: Reads): QueryPlan {
  reads.checkIsCurrent();
  return { sql: compileAnswer(plan, columns, reads.targetOf(reader)), types: columns.map((column) => column.type) };
}

/** For a short answer that may take long to find. */
export async function readPage(plan: Sort, columns: readonly Column[], reads: Reads): Promise<Batch[]> {
  const { batches } = await reads.store.query((reader) => statementOf(plan, columns, reader, reads), reads.signal);
  const page: Batch[] = [];
  for await (const batch of batches) page.push(batch);
  return page;
}

/** The rows of a plan in no order, or undefined when it has more than `maxRows`. */
export async function readFew(
  input: Plan,
  columns: readonly Column[],
  maxRows: number,
  reads: Reads,
): Promise<Batch[] | undefined> {
  const slice = { count: BigInt(maxRows + 1), offset: 0n };
  const plan: Sort = { kind: 'sort', input, order: [], slice };
  const batches = await reads.store.read((reader) => statementOf(plan, columns, reader, reads), reads.signal);
  return rowCountOf(batches) <= maxRows ? batches : undefined;
}
