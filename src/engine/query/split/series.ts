import { isFloating, isInteger } from '../../../core/types.js';
import type { Call, Column, Expr } from '../../../sql/plan/expr.js';
import type { Series } from '../../../sql/plan/plan.js';
import { columnsIn } from '../../../sql/plan/traverse.js';
import { timelineColumns } from '../../compile/neighbours.js';
import { columnFormula, type Formula, numberFormula } from '../compute/formula.js';
import type { Lookback } from '../compute/series.js';
import { type Flow, followedBy, type Splitter } from './flow.js';
import { calculated, comparison, notNull, onlyIf } from './formulas.js';
import { inTimelines } from './timelines.js';

type LookbackOf<One> = One extends unknown ? Omit<One, 'output'> : never;
/** Asks for a lookback, and gives its column. */
type Look = (lookback: LookbackOf<Lookback>) => Formula;

interface SeriesFormulas {
  readonly value: Formula;
  readonly keeps: Formula;
}

export function seriesFlow(series: Series, needed: ReadonlySet<Column>, splitter: Splitter): Flow | undefined {
  const { keys, timeline, calls } = series;
  if (timeline.compositeKey) return undefined;
  const lookbacks: Lookback[] = [];
  const look: Look = (lookback) => {
    const output = splitter.newId();
    lookbacks.push({ ...lookback, output });
    return columnFormula(output);
  };
  const results = calls.map(({ value: call }) => {
    const operand = call.args.length > 0 ? splitter.formulaOf(call.args[0]) : undefined;
    return operand && formulasOf(call, operand, look);
  });
  if (!results.every((result) => result !== undefined)) return undefined;

  const passed = [...needed].filter((column) => !calls.some((call) => call.column === column));
  const read = [...passed, ...keys, ...timelineColumns(timeline), ...columnsIn(calls.map(({ value }) => value))];
  const rows = inTimelines(splitter.flowOf(series.input, read), series, read, splitter.signal);
  const timelines = { keys, time: timeline.time.id };
  const keeps: Formula = { kind: 'or', args: results.map((result) => result.keeps) };
  const values = new Map(calls.map(({ column }, at) => [column.id, results[at].value]));
  return (
    rows &&
    followedBy(
      rows,
      { kind: 'series', timelines, isUnique: timeline.isUnique, lookbacks, keeps },
      { kind: 'extend', values },
    )
  );
}

function formulasOf({ signature, args }: Call, value: Formula, look: Look): SeriesFormulas | undefined {
  const [{ type }] = args;
  const [, first, second] = args.map(numberIn);
  if (!isInteger(type) && !isFloating(type) && type.name !== 'TIMESTAMP') return undefined;
  switch (signature.name) {
    case 'diff': {
      const previous = look({ kind: 'previous', value });
      const change: Formula = isFloating(type)
        ? calculated(value, '-', previous)
        : { kind: 'timeArithmetic', operator: '-', args: [value, previous] };
      const shown = first === 1 || first === 3 ? onlyIf(comparison(change, '>=', 0), change) : change;
      return { value: shown, keeps: first >= 2 ? notNull(shown) : comparison(look({ kind: 'place' }), '>', 0) };
    }
    case 'derivative': {
      const change = calculated(value, '-', look({ kind: 'previous', value }));
      const rate = calculated(
        calculated(change, '*', numberFormula(first)),
        '/',
        look({ kind: 'sincePrevious', value }),
      );
      const keeps = second === 1 ? comparison(rate, '>=', 0) : notNull(rate);
      return { value: onlyIf(keeps, rate), keeps };
    }
    case 'csum':
      return {
        value: onlyIf(notNull(value), look({ kind: 'sum', value, isExact: !isFloating(type) })),
        keeps: notNull(value),
      };
    case 'mavg': {
      const sum = look({ kind: 'sum', value, isExact: false, count: first });
      return { value: calculated(sum, '/', numberFormula(first)), keeps: notNull(sum) };
    }
    default:
      return undefined;
  }
}

function numberIn(arg: Expr): number {
  return arg.kind === 'constant' ? Number(arg.value) : Number.NaN;
}
