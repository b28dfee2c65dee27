import { SqlError } from '../../../core/errors.js';
import { ticksOf } from '../../../core/time/duration.js';
import { BIGINT } from '../../../core/types.js';
import type { Comparator, Expression } from '../../parse/query-tree.js';
import { conjunctsOf } from '../../plan/conditions.js';
import { type Expr, isOperation } from '../../plan/expr.js';
import type { NearbyJoin } from '../../plan/plan.js';
import { readsOnly } from '../../plan/traverse.js';
import type { QueryContext } from '../analysis.js';
import { MIRRORED } from '../expressions/comparison.js';
import type { JoinSource } from './joins.js';
import type { Rows } from './rows.js';

const MAX_JOIN_LIMIT = 1024n;

/** What `driving time OPERATOR driven time` allows for the driven time less the driving one. */
const ASOF_BOUNDS: Readonly<Partial<Record<Comparator, Pick<NearbyJoin, 'from' | 'to'>>>> = {
  '>=': { to: 0n },
  '>': { to: -1n },
  '<=': { from: 0n },
  '<': { from: 1n },
  '=': { from: 0n, to: 0n },
};

/** A comparison of a value of the driving side with one of the driven side. */
interface Match {
  readonly operator: Comparator;
  readonly values: readonly [Expr, Expr];
}

export function nearbyJoin(
  source: JoinSource,
  left: Rows,
  right: Rows,
  condition: Expr | undefined,
  context: QueryContext,
): NearbyJoin {
  const { analysis } = context;
  const offset = (source.on ?? source).span.start;
  if (left.time === undefined || right.time === undefined) {
    throw new SqlError('invalidJoin', 'both sides of an ASOF or WINDOW join must have their timestamp', offset);
  }
  if ((source.limit ?? 0n) > MAX_JOIN_LIMIT) {
    throw new SqlError('invalidOperation', `JLIMIT is at most ${MAX_JOIN_LIMIT}`, source.span.start);
  }

  const matches = conjunctsOf(condition).map((conjunct) => matchOf(conjunct, left, right));
  const isOfTimes = ({ values }: Match): boolean => values.every((value) => isPlainTime(value, context));
  if (!matches.every((match): match is Match => match !== undefined && (match.operator === '=' || isOfTimes(match)))) {
    const message = 'ON may only compare the two timestamps, and equate columns or tags: move the rest to WHERE';
    throw new SqlError('invalidJoinCondition', message, offset);
  }
  const timeMatches = matches.filter(isOfTimes);
  const join = {
    kind: 'nearbyJoin',
    left,
    right,
    keys: matches.filter((match) => !isOfTimes(match)).map((match) => match.values),
    times: timeMatches[0]?.values ?? [left.time, right.time],
    leftRow: analysis.column(BIGINT),
  } as const;

  if (source.windowOffset) {
    if (timeMatches.length > 0) {
      throw new SqlError('unsupportedJoinCondition', 'a WINDOW JOIN matches times by WINDOW_OFFSET, not in ON', offset);
    }
    const [from, to] = source.windowOffset.map((bound) => offsetTicks(bound, context)).sort((a, b) => Number(a - b));
    return { ...join, from, to, limit: source.limit };
  }
  const bounds = ASOF_BOUNDS[timeMatches[0]?.operator ?? '>='];
  if (bounds === undefined || timeMatches.length > 1) {
    const message = 'an ASOF JOIN compares the timestamps once, with one of >=, >, <=, < and =';
    throw new SqlError('unsupportedJoinCondition', message, offset);
  }
  return { ...join, ...bounds, limit: source.limit ?? 1n };
}

function matchOf(conjunct: Expr, left: Rows, right: Rows): Match | undefined {
  if (!isOperation(conjunct, '=', '<>', '<', '<=', '>', '>=')) return undefined;
  const { operator, args } = conjunct;
  const [a, b] = args;
  if (readsOnly(a, left.columns) && readsOnly(b, right.columns)) return { operator, values: [a, b] };
  if (readsOnly(b, left.columns) && readsOnly(a, right.columns)) {
    return { operator: MIRRORED[operator], values: [b, a] };
  }
  return undefined;
}

/** A side's timestamp, or a truncation of it. */
function isPlainTime(value: Expr, { analysis }: QueryContext): boolean {
  return value.kind !== 'operation' && analysis.isRowTimestamp(value);
}

function offsetTicks(bound: Expression, { analysis }: QueryContext): bigint {
  const ticks = bound.kind === 'duration' ? ticksOf(bound.value, analysis.environment.precision) : undefined;
  if (ticks !== undefined) return ticks;
  const message = 'WINDOW_OFFSET takes two durations of fixed length, as in WINDOW_OFFSET(-1s, 1s)';
  throw new SqlError(bound.kind === 'duration' ? 'invalidWindowOffset' : 'syntax', message, bound.span.start);
}
