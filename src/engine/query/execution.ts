import { type Batch, valueAt } from '../../core/batch.js';
import { SqlError } from '../../core/errors.js';
import type { Relation } from '../../core/schema.js';
import { INT } from '../../core/types.js';
import { type Column, type Constant, constant, type Expr } from '../../sql/plan/expr.js';
import type { Distinct, Plan, Sort } from '../../sql/plan/plan.js';
import type { Environment } from '../../sql/plan/signature.js';
import { columnsIn } from '../../sql/plan/traverse.js';
import { cellsOf, gathered } from '../cells/cells.js';
import type { StatementContext } from '../context.js';
import { batchRowsFor } from '../storage/scan/batch.js';
import { Declined } from './compute/declined.js';
import { Frame } from './compute/frame.js';
import { batchesOfFrame, frameOfBatches } from './feed/batches.js';
import { Snapshot } from './feed/snapshot.js';
import { type FlowOf, Remainder } from './remainder.js';
import { findImplied } from './rewrite/implied.js';
import { settledParts } from './rewrite/known.js';
import { frameFlow, isPlain, type Splitter, type Statement } from './split/flow.js';
import { feedOf } from './split/running.js';
import { newSplitter } from './split/splitter.js';
import { inTurns, streamed, unsortedFlow } from './split/streaming.js';
import { tally } from './tally.js';

type Batches = Iterable<Batch> | AsyncIterable<Batch>;

/** Above the ids that an analysis gives. */
const FIRST_OWN_ID = 2 ** 30;

/**
 * One statement's way through its plan: rewrite it, run its lower steps on the scan, and hand the rest to DuckDB. All
 * of it reads one snapshot, which it holds until it is released and DuckDB has let go.
 */
export class Execution {
  readonly snapshot: Snapshot;
  private readonly statement: Statement;
  private readonly splitter: Splitter;
  private readonly known = new Map<Expr, Constant>();
  private readonly declined = new Set<object>();
  private holders = 1;
  private lastId = FIRST_OWN_ID;
  private ranBy: 'scan' | 'split' | 'duckdb' = 'scan';

  /** Must be made in the same step as the relations were looked up. */
  constructor(
    relations: readonly Relation[],
    environment: Environment,
    private readonly context: StatementContext,
  ) {
    const snapshot = new Snapshot(context.store);
    for (const relation of relations) if (relation.kind === 'stored') snapshot.viewOf(relation);
    const compute = (frame: Frame, exprs: readonly Expr[]): Promise<Frame> => this.compute(frame, exprs);
    this.snapshot = snapshot;
    this.statement = {
      environment,
      snapshot,
      signal: context.session.signal,
      known: this.known,
      implied: new Map(),
      compute,
    };
    this.splitter = newSplitter(this.statement, this.declined);
  }

  /** Resolves once the answer has started without error. */
  async answer(plan: Sort, columns: readonly Column[]): Promise<Batches> {
    if (this.context.options.queryShortcuts) {
      for (const expr of settledParts(plan)) await this.findValue(expr);
    }
    const batches = await this.run(plan, columns);
    tally(this.ranBy);
    return batches;
  }

  /** All the rows of a plan, in no order. */
  async rows(plan: Plan, columns: readonly Column[]): Promise<Frame> {
    return frameOfBatches(await whole(await this.answer({ kind: 'sort', input: plan, order: [] }, columns)), columns);
  }

  /** The topmost steps that would run on the scan. It reads no rows. */
  stepsOnScan(plan: Sort, columns: readonly Column[]): ReadonlySet<Plan> {
    const isWhole =
      columns.every(isPlain) && (unsortedFlow(plan, columns, this.splitter) ?? this.flowOf(plan, new Set(columns)));
    if (isWhole && this.context.options.queryShortcuts) return new Set([plan]);
    const remainder = new Remainder(plan, columns, this.flowOf, this.statement, this.context);
    remainder.release();
    return remainder.supplied;
  }

  /** One that the plan does not have. */
  newColumn({ type }: Pick<Expr, 'type'>): Column {
    return { kind: 'column', id: ++this.lastId, type };
  }

  release(): void {
    if (--this.holders === 0) this.snapshot.release();
  }

  private readonly flowOf: FlowOf = (plan, needed) =>
    this.context.options.queryShortcuts ? this.splitter.flowOf(plan, needed) : undefined;

  private async run(plan: Sort, columns: readonly Column[]): Promise<Batches> {
    const { implied, known, environment } = this.statement;
    if (this.context.options.queryShortcuts) findImplied(plan, { implied, known, precision: environment.precision });
    for (;;) {
      try {
        return (await this.onScan(plan, columns)) ?? (await this.inDuckDb(plan, columns, this.flowOf));
      } catch (error) {
        const step = error instanceof Declined ? (error.step ?? plan) : undefined;
        if (step === undefined || this.declined.has(step)) throw error;
        this.declined.add(step);
      }
    }
  }

  private async onScan(plan: Sort, columns: readonly Column[]): Promise<Batches | undefined> {
    if (!this.context.options.queryShortcuts || !columns.every(isPlain) || this.declined.has(plan)) return undefined;
    const { signal } = this.statement;
    const unsorted = unsortedFlow(plan, columns, this.splitter);
    if (unsorted) return streamed(await feedOf(unsorted), plan, columns, signal);
    const flow = this.splitter.flowOf(plan, columns);
    if (flow?.kind !== 'frame') return undefined;
    const frame = await flow.compute();
    // A column is computed when it is first asked for, and may decline.
    for (const { id } of columns) frame.cells(id);
    const batchRows = batchRowsFor(columns.map(({ type }) => type));
    const batches = batchesOfFrame(frame, columns, batchRows);
    return frame.rowCount > batchRows ? inTurns(batches, signal) : batches;
  }

  private async inDuckDb(plan: Sort, columns: readonly Column[], flowOf: FlowOf): Promise<Batches> {
    const remainder = new Remainder(plan, columns, flowOf, this.statement, this.context);
    this.ranBy = remainder.supplied.size > 0 ? 'split' : 'duckdb';
    return remainder.run(() => {
      this.holders++;
      return () => this.release();
    });
  }

  private async findValue(expr: Expr): Promise<void> {
    const column = this.newColumn(expr);
    try {
      const input: Plan = { kind: 'extend', input: { kind: 'oneRow' }, values: [{ column, value: expr }] };
      const [batch] = await whole(await this.run({ kind: 'sort', input, order: [] }, [column]));
      const value = valueAt(batch.columns[0], expr.type, 0);
      if (typeof value !== 'number' || Number.isFinite(value)) this.known.set(expr, constant(value, expr.type));
    } catch (error) {
      // The statement itself fails the same way, unless no row ever makes it ask.
      if (!(error instanceof SqlError) || this.statement.signal.aborted) throw error;
    }
  }

  private async compute(frame: Frame, exprs: readonly Expr[]): Promise<Frame> {
    const place = this.newColumn({ type: INT });
    const values = exprs.map((value) => ({ column: this.newColumn(value), value }));
    const columns = [place, ...values.map(({ column }) => column)];
    if (frame.rowCount === 0) return new Frame(0, () => cellsOf(new Float64Array(0)));

    const rows: Distinct = { kind: 'distinct', input: { kind: 'oneRow' }, keys: [place, ...columnsIn(exprs)] };
    const places = cellsOf(new Float64Array(frame.rowCount).map((_, row) => row));
    const ready = frame.withColumns((id) => (id === place.id ? places : undefined));
    // A column that declines must do so for the step that asked, which the next try knows again.
    for (const { id } of rows.keys) ready.cells(id);
    const given = { ...frameFlow(async () => ready), ready };
    const extended: Plan = { kind: 'extend', input: rows, values };
    const flowOf: FlowOf = (plan, needed) => {
      if (plan === rows) return given;
      return plan === extended ? undefined : this.flowOf(plan, needed);
    };
    const batches = await whole(await this.inDuckDb({ kind: 'sort', input: extended, order: [] }, columns, flowOf));
    const results = frameOfBatches(batches, columns);
    // A subquery among the expressions may bring the rows back in another order.
    const rowOfPlace = new Int32Array(frame.rowCount);
    results.cells(place.id).numbers.forEach((own, row) => {
      rowOfPlace[own] = row;
    });
    return new Frame(frame.rowCount, (at) => gathered(results.cells(values[at].column.id), rowOfPlace));
  }
}

export async function whole(batches: Batches): Promise<Batch[]> {
  const all: Batch[] = [];
  for await (const batch of batches) all.push(batch);
  return all;
}
