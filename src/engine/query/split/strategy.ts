import type { Strategy } from '../compute/aggregate-job.js';
import type { Aggregation } from '../compute/aggregator.js';
import type { Formula } from '../compute/formula.js';
import type { Measure } from '../compute/measures.js';
import type { Demand } from '../compute/summaries.js';
import type { Flow, ScanFlow } from './flow.js';

const EVERY_ROW: Strategy = { kind: 'rows' };

/** How few rows the aggregation of a flow needs. `window` is the key that numbers its INTERVAL windows. */
export function strategyOf(flow: Flow, { keys, measures }: Aggregation, window: number | undefined): Strategy {
  if (flow.kind === 'frame' || !flow.steps.every(({ kind }) => ['extend', 'filter', 'outerKey'].includes(kind)))
    return EVERY_ROW;
  const origins = new Origins(flow);
  if (keys.some((key) => key !== window && origins.storedUnder(key).length > 0)) return EVERY_ROW;
  if (window !== undefined && origins.storedUnder(window).some((id) => id !== origins.timeId)) return EVERY_ROW;
  const ends = window === undefined ? endsStrategy(flow, measures, origins) : undefined;
  if (ends) return ends;
  if (flow.steps.some(({ kind }) => kind !== 'extend')) return EVERY_ROW;

  const demands: Demand[] = [];
  for (const measure of measures) {
    const own = demandsOf(measure, origins);
    if (own === undefined) return EVERY_ROW;
    demands.push(...own);
  }
  return { kind: 'summaries', demands: combined(demands), window };
}

function endsStrategy(flow: ScanFlow, measures: readonly Measure[], origins: Origins): Strategy | undefined {
  const directions = new Set(measures.map((measure) => directionOf(measure, origins)));
  const [direction = -1] = directions;
  if (directions.size > 1 || directions.has(undefined)) return undefined;
  const read = flow.table.columns.filter(({ column }) => flow.columns.includes(column)).map(({ schema }) => schema.id);
  return { kind: 'ends', demands: combined(endDemands(read, origins)), direction, subtable: flow.table.subtableId.id };
}

/** 1 if the measure chooses each subtable's oldest row, and -1 if its newest. */
function directionOf(measure: Measure, { timeColumn, ties }: Origins): 1 | -1 | undefined {
  if (measure.kind !== 'choice' || measure.order[0]?.id !== timeColumn) return undefined;
  if (!measure.order.slice(1).every(({ id }) => ties.includes(id))) return undefined;
  return measure.order[0].descending ? -1 : 1;
}

function demandsOf(measure: Measure, origins: Origins): Demand[] | undefined {
  if (measure.kind === 'choice') {
    if (measure.order.length > 0 && directionOf(measure, origins) === undefined) return undefined;
    // A value that is NULL in a block's outermost row need not be in the others, unless it is a column's own.
    if (measure.given !== undefined && origins.storedAs(measure.given) === undefined) return undefined;
    const read = [...measure.columns.keys(), measure.given ?? []].flat();
    return endDemands(
      read.flatMap((id) => origins.storedUnder(id)),
      origins,
    );
  }
  if (measure.input === undefined) return [];
  const storedId = origins.storedAs(measure.input);
  if (storedId === undefined || (storedId === origins.timeId && measure.kind === 'sum')) return undefined;
  if (storedId === origins.timeId) return [];
  return [{ storedId, totals: measure.kind !== 'count', exactSum: measure.isExact, ends: false }];
}

function endDemands(storedIds: readonly number[], { timeId }: Origins): Demand[] {
  return storedIds
    .filter((id) => id !== timeId)
    .map((storedId) => ({ storedId, totals: false, exactSum: false, ends: true }));
}

function combined(demands: readonly Demand[]): Demand[] {
  const byColumn = new Map<number, Demand>();
  for (const { storedId, totals, exactSum, ends } of demands) {
    const other = byColumn.get(storedId);
    byColumn.set(storedId, {
      storedId,
      totals: totals || !!other?.totals,
      exactSum: exactSum || !!other?.exactSum,
      ends: ends || !!other?.ends,
    });
  }
  return [...byColumn.values()];
}

/** Which of the table's stored columns the columns of a flow come from. */
class Origins {
  readonly timeId: number;
  readonly timeColumn: number;
  /** The columns that order the rows of one timestamp as the scan does. */
  readonly ties: readonly number[];
  private readonly stored: ReadonlyMap<number, number>;
  private readonly formulas: ReadonlyMap<number, Formula>;

  constructor({ table, columns, steps }: ScanFlow) {
    const [time, key] = table.columns;
    this.timeId = time.schema.id;
    this.timeColumn = time.column.id;
    this.ties = [table.subtableId.id, ...(table.relation.table.hasCompositeKey ? [key.column.id] : [])];
    const read = new Set(columns);
    this.stored = new Map(
      table.columns.flatMap(({ column, schema }) => (read.has(column) ? [[column.id, schema.id]] : [])),
    );
    this.formulas = new Map(steps.flatMap((step) => (step.kind === 'extend' ? [...step.values] : [])));
  }

  /** The stored column that has the same values, if one has. */
  storedAs(id: number): number | undefined {
    let formula = this.formulas.get(id);
    if (formula === undefined) return this.stored.get(id);
    if (formula.kind === 'toDouble') [formula] = formula.args;
    return formula.kind === 'column' ? this.storedAs(formula.id) : undefined;
  }

  /** All that it is computed from. */
  storedUnder(id: number, seen = new Set<number>()): number[] {
    if (seen.has(id)) return [];
    seen.add(id);
    const within = (formula: Formula): number[] => {
      if (formula.kind === 'column') return this.storedUnder(formula.id, seen);
      return formula.kind === 'constant' ? [] : formula.args.flatMap(within);
    };
    const formula = this.formulas.get(id);
    return formula ? within(formula) : [this.stored.get(id) ?? []].flat();
  }
}
