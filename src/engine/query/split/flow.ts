import type { Column, Expr } from '../../../sql/plan/expr.js';
import type { Plan, StoredColumns } from '../../../sql/plan/plan.js';
import type { Environment } from '../../../sql/plan/signature.js';
import type { TimeRange } from '../../storage/files/stretch.js';
import type { Source } from '../../storage/scan/source.js';
import type { Formula } from '../compute/formula.js';
import type { Frame } from '../compute/frame.js';
import type { ScanTask } from '../compute/scanning.js';
import { applied, type Step } from '../compute/steps.js';
import type { Snapshot } from '../feed/snapshot.js';
import type { Implied } from '../rewrite/implied.js';
import type { Known } from '../rewrite/known.js';

/** How the rows of a step of the plan come about without DuckDB. Nothing runs until it is asked for. */
export type Flow = ScanFlow | FrameFlow;

/** Steps on a scan. Its rows may be any number, and come by subtable and then by key. */
export interface ScanFlow {
  readonly kind: 'scan';
  readonly table: StoredColumns;
  /** The table's columns and tags that it reads. */
  readonly columns: readonly Column[];
  readonly steps: readonly Step[];
  /** Chooses the subtables. */
  open(): Promise<OpenScan>;
}

export interface OpenScan {
  readonly task: Omit<ScanTask, 'steps' | 'bounds' | 'maxReadRows'>;
  readonly expectedRows: number;
  /** Of the task's source with a narrower range. */
  estimateRows(source: Source): number;
}

/** Rows that are few enough for the event loop. */
export interface FrameFlow {
  readonly kind: 'frame';
  /** What `compute` gives, if that is at hand already. */
  readonly ready?: Frame;
  compute(): Promise<Frame>;
}

/** The statement that a plan belongs to. */
export interface Statement {
  readonly environment: Environment;
  readonly snapshot: Snapshot;
  readonly signal: AbortSignal;
  readonly known: Known;
  readonly implied: Implied;
  /** Has DuckDB compute expressions of a frame's columns, a column for each under its place in the list. */
  compute(frame: Frame, exprs: readonly Expr[]): Promise<Frame>;
}

/** What the flow of one step is made with. */
export interface Splitter extends Statement {
  /** A flow that has at least these columns of a step, or undefined if DuckDB must compute it. */
  flowOf(plan: Plan, needed: Iterable<Column>): Flow | undefined;
  /** Undefined unless it consists of operators that the scan knows. */
  formulaOf(expr: Expr): Formula | undefined;
  /** For a column that the plan does not have. */
  newId(): number;
  /** Every scan is limited to this, to find the first windows of an answer. */
  readonly within: TimeRange | undefined;
  narrowedTo(range: TimeRange): Splitter;
}

export function frameFlow(compute: () => Promise<Frame>): FrameFlow {
  return { kind: 'frame', compute };
}

export function followedBy(flow: Flow, ...steps: readonly Step[]): Flow {
  if (flow.kind === 'scan') return { ...flow, steps: [...flow.steps, ...steps] };
  return frameFlow(async () => applied(steps, await flow.compute()));
}

/** Whether its cells compare and print as DuckDB's values do. */
export const isPlain = ({ type }: Expr): boolean => type.name !== 'JSON' && type.name !== 'DECIMAL';
