import { isFloating, isInteger, isText } from '../../../core/types.js';
import type { Call, Column, Expr } from '../../../sql/plan/expr.js';
import type { Timeline } from '../../../sql/plan/plan.js';
import { fingerprint } from '../../../sql/plan/traverse.js';
import { columnFormula, type Formula } from '../compute/formula.js';
import type { Choice, Measure, Total } from '../compute/measures.js';
import type { OrderKey } from '../compute/order.js';
import type { Step } from '../compute/steps.js';
import { isPlain, type Splitter } from './flow.js';
import { calculated, comparison, notNull, onlyIf } from './formulas.js';

/** Turns the aggregates of one group step into measures, each kept once, and a formula of those for each. */
export class Measuring {
  /** What the measures read, beside the rows' own columns. */
  readonly values = new Map<number, Expr>();
  /** To follow `values`. */
  readonly steps: Step[] = [];
  private readonly totals = new Map<string, Total>();
  private readonly choices = new Map<string, Choice>();
  private readonly ids = new Map<string, number>();

  constructor(
    private readonly timeline: Timeline | undefined,
    private readonly isInWindows: boolean,
    private readonly splitter: Splitter,
  ) {}

  get measures(): Measure[] {
    return [...this.totals.values(), ...this.choices.values()];
  }

  /** Undefined unless the call is one that follows from measures. */
  formulaOf(call: Call): Formula | undefined {
    const { signature, args, isCompanion } = call;
    if (call.distinct || !args.every(isPlain)) return undefined;
    const [value] = args;
    const shown = args[args.length - 1];
    const isNumber = isInteger(value.type) || isFloating(value.type);
    switch (signature.name) {
      case 'count':
        return this.total('count', value.kind === 'constant' && value.value !== null ? undefined : value);
      case 'sum':
        return isNumber ? onlyIf(comparison(this.total('count', value), '>', 0), this.total('sum', value)) : undefined;
      case 'avg':
        return isNumber ? calculated(this.total('sum', value), '/', this.total('count', value)) : undefined;
      case 'spread':
        return calculated(this.total('max', value), '-', this.total('min', value));
      case 'min':
      case 'max':
        if (isNumber && !isCompanion) return this.total(signature.name, value);
        return isNumber || isText(value.type) ? this.extreme(signature.name === 'max', value, shown) : undefined;
      case 'first':
      case 'last':
        return this.atEnd(signature.name === 'last', shown, value);
      case 'last_row':
        return this.atEnd(true, shown);
      default:
        return undefined;
    }
  }

  /** `shown` in the oldest or the newest row in which `given` is not NULL. */
  atEnd(isNewest: boolean, shown: Expr, given?: Expr): Formula | undefined {
    const order = this.timeOrder(isNewest);
    if (order === undefined) return undefined;
    const givenId = given && this.idOf(given);
    const composite = this.timeline?.compositeKey;
    if (composite === undefined || givenId === undefined) return this.chosen(order, givenId, shown);

    // Only one row of each timestamp counts. Outside windows, the others do if none of those has a value.
    const counted = this.inOuterKey(givenId, isNewest ? 1 : -1, composite.subtableId);
    const outer = this.chosen(order, counted, shown);
    if (this.isInWindows) return outer;
    const isFound = notNull(this.chosen(order, counted, (this.timeline as Timeline).time));
    return { kind: 'case', args: [isFound, outer, this.chosen(order, givenId, shown)] };
  }

  /** Of a column that has one value throughout a group. */
  uniform(column: Column): Formula {
    return this.chosen([], undefined, column);
  }

  private extreme(descending: boolean, value: Expr, shown: Expr): Formula | undefined {
    const ties = this.timeline ? this.timeOrder(false) : [];
    const id = this.idOf(value);
    return ties && this.chosen([{ id, descending, nullsFirst: false }, ...ties], undefined, shown);
  }

  private timeOrder(descending: boolean): OrderKey[] | undefined {
    const columns = this.timeline && [this.timeline.time, ...this.timeline.ties];
    return columns?.every(isPlain) ? columns.map(({ id }) => ({ id, descending, nullsFirst: false })) : undefined;
  }

  private total(kind: Total['kind'], value: Expr | undefined): Formula {
    const input = value && this.idOf(value);
    const key = `${kind} ${input}`;
    const isExact = kind === 'sum' && value !== undefined && isInteger(value.type);
    const total = this.totals.get(key) ?? { kind, input, output: this.splitter.newId(), isExact };
    this.totals.set(key, total);
    return columnFormula(total.output);
  }

  private chosen(order: readonly OrderKey[], given: number | undefined, shown: Expr): Formula {
    const key = JSON.stringify([order, given]);
    const choice = this.choices.get(key) ?? { kind: 'choice', order, given, columns: new Map() };
    this.choices.set(key, choice);
    const shownId = this.idOf(shown);
    for (const id of [...order.map((one) => one.id), shownId]) {
      if (!choice.columns.has(id)) choice.columns.set(id, this.splitter.newId());
    }
    return columnFormula(choice.columns.get(shownId) as number);
  }

  private idOf(value: Expr): number {
    if (value.kind === 'column') return value.id;
    return this.once(fingerprint(value), (id) => this.values.set(id, value));
  }

  private inOuterKey(valueId: number, side: 1 | -1, subtable: Column): number {
    const time = (this.timeline as Timeline).time.id;
    const marks = this.once(`outer ${side}`, (output) =>
      this.steps.push({ kind: 'outerKey', side, subtable: subtable.id, time, output }),
    );
    const counted = onlyIf(columnFormula(marks), columnFormula(valueId));
    return this.once(`outer ${side} ${valueId}`, (id) =>
      this.steps.push({ kind: 'extend', values: new Map([[id, counted]]) }),
    );
  }

  private once(key: string, define: (id: number) => unknown): number {
    let id = this.ids.get(key);
    if (id === undefined) {
      id = this.splitter.newId();
      this.ids.set(key, id);
      define(id);
    }
    return id;
  }
}
