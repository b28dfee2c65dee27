import type { Batch } from '../../core/batch.js';
import { type DataType, INT } from '../../core/types.js';
import type { Column } from '../../sql/plan/expr.js';
import type { Plan, Sort, Windowing } from '../../sql/plan/plan.js';
import { hasOver } from '../../sql/plan/traverse.js';
import { nulls } from '../cells/cells.js';
import { type Needed, nameOf, selectList, type Target } from '../compile/compiler.js';
import { compileAnswer } from '../compile/index.js';
import { overlaps as intervalOverlaps } from '../compile/interval.js';
import type { StatementContext } from '../context.js';
import { explain } from '../duckdb/failures.js';
import { type Sql, sql } from '../duckdb/sql.js';
import { BatchStream } from '../duckdb/stream.js';
import { Declined } from './compute/declined.js';
import type { Frame } from './compute/frame.js';
import { readsTimelines } from './compute/steps.js';
import { fitsParameters, selectParameters } from './feed/parameters.js';
import { type Feed, type NamedColumn, SupplyingReader } from './feed/supplying-reader.js';
import type { Flow, Statement } from './split/flow.js';
import { collected, feedOf } from './split/running.js';

/** Up to this many supplied rows, an answer that cannot have more is fetched whole. */
const MAX_WHOLE_ROWS = 20_000;
/** DuckDB needs some column to count rows by. */
const PLACEHOLDER: NamedColumn = { id: -1, type: INT, name: sql`placeholder` };
/** The steps that give at most as many rows as they take, each in little time. */
const SHRINKING_STEPS: ReadonlySet<Plan['kind']> = new Set([
  'oneRow',
  'filter',
  'extend',
  'sort',
  'distinct',
  'groupLimit',
  'series',
  'pick',
]);

export type FlowOf = (plan: Plan, needed: Needed) => Flow | undefined;

/** The steps of a plan that DuckDB computes, as one statement over the rows that the others give. */
export class Remainder {
  /** The topmost steps that are not DuckDB's. */
  readonly supplied = new Set<Plan>();
  private readonly reader: SupplyingReader;
  private readonly text: Sql;
  private readonly types: readonly DataType[];
  private readonly preparations: (() => Promise<void>)[] = [];
  private readonly parameters: string[] = [];
  private suppliedRows = 0;
  private mayGrow = false;
  private isStateless: boolean;

  constructor(
    plan: Sort,
    columns: readonly Column[],
    flowOf: FlowOf,
    private readonly statement: Statement,
    private readonly context: StatementContext,
  ) {
    const { environment, known, snapshot } = statement;
    const reader = new SupplyingReader(snapshot);
    this.isStateless = plan.order.length === 0;
    const target: Target = {
      environment,
      known,
      reader,
      bytesPerThread: context.duck.bytesPerThread,
      systemRows: (relation) => context.relations.systemRows(relation, reader),
      supplied: (step, needed) => {
        const flow = step.kind === 'oneRow' && needed.size === 0 ? undefined : flowOf(step, needed);
        if (flow) return this.supply(step, flow, [...needed]);
        const isGroupsOfRows = step.kind === 'group' && !(step.windowing && overlaps(step.windowing));
        this.mayGrow ||= !SHRINKING_STEPS.has(step.kind) && !isGroupsOfRows;
        this.isStateless &&= step === plan || goesRowByRow(step);
        return undefined;
      },
    };
    this.reader = reader;
    this.types = columns.map(({ type }) => type);
    try {
      this.text = compileAnswer(plan, columns, target);
    } catch (error) {
      reader.release();
      throw error;
    }
  }

  /** Resolves once the statement has started without error. If it goes on, it calls `hold`, and at its end what that gave. */
  async run(hold: () => () => void): Promise<Iterable<Batch> | AsyncIterable<Batch>> {
    const { duck } = this.context;
    const { signal } = this.statement;
    let stream: BatchStream | undefined;
    try {
      for (const prepare of this.preparations) await prepare();
      const isShort = !this.mayGrow && !this.reader.isUnbounded && this.suppliedRows <= MAX_WHOLE_ROWS;
      if (isShort && !this.text.includes('sleep_ms(')) {
        return await duck.readWhole(this.text, this.types, signal, {
          parameters: this.parameters,
          isStateless: this.isStateless,
        });
      }
      const connection = await duck.prepare(this.text, this.parameters);
      const letGo = hold();
      stream = new BatchStream(duck, connection, signal, () => {
        this.release();
        letGo();
      });
      await stream.start(this.types);
      return stream;
    } catch (error) {
      throw explain(error);
    } finally {
      if (stream === undefined) this.release();
    }
  }

  release(): void {
    this.reader.release();
    this.context.store.noteFailure(this.reader.failure);
  }

  private supply(step: Plan, flow: Flow, columns: readonly Column[]): Sql {
    this.supplied.add(step);
    const named = columns.map((column) => ({ id: column.id, type: column.type, name: nameOf(column) }));
    if (flow.kind === 'frame' && flow.ready && fitsParameters(flow.ready, named)) {
      return selectParameters(flow.ready, named, this.parameters);
    }
    let rows: Sql;
    // A step that reads timelines may decline, which is too late once DuckDB has some of its rows.
    if (flow.kind === 'scan' && !flow.steps.some(readsTimelines)) {
      let feed: Feed;
      this.preparations.push(async () => {
        feed = await feedOf(flow);
        // An estimate does for the choice of how to fetch the answer: a wrong one costs memory for a moment.
        this.suppliedRows += feed.expectedRows;
      });
      rows = this.reader.ofScan(
        named.length > 0 ? named : [{ ...flow.table.subtableId, name: PLACEHOLDER.name }],
        () => feed,
      );
    } else {
      let frame: Frame;
      this.preparations.push(async () => {
        frame = await this.collect(step, flow, columns);
        this.suppliedRows += frame.rowCount;
      });
      rows = this.reader.ofFrame(named.length > 0 ? named : [PLACEHOLDER], () => frame);
    }
    return named.length > 0 ? rows : sql`SELECT ${selectList([])} FROM (${rows})`;
  }

  private async collect(step: Plan, flow: Flow, columns: readonly Column[]): Promise<Frame> {
    try {
      const frame = await collected(flow, columns, this.statement.signal);
      for (const { id } of columns) frame.cells(id);
      return frame.withColumns((id) => (id === PLACEHOLDER.id ? nulls(frame.rowCount) : undefined));
    } catch (error) {
      if (error instanceof Declined) error.step ??= step;
      throw error;
    }
  }
}

function goesRowByRow(step: Plan): boolean {
  if (step.kind === 'extend') return !step.values.some(({ value }) => hasOver(value));
  return step.kind === 'oneRow' || step.kind === 'filter';
}

function overlaps(windowing: Windowing): boolean {
  if (windowing.kind === 'count') return windowing.size !== windowing.step;
  return windowing.kind === 'interval' && intervalOverlaps(windowing.interval);
}
