import { type Batch, type FixedVector, type Vector, valueAt } from '../../core/batch.js';
import { SqlError } from '../../core/errors.js';
import { TICKS_PER_SECOND } from '../../core/time/precision.js';
import { BIGINT, BOOL, DOUBLE, isBinary, isInteger, isNumeric, isText } from '../../core/types.js';
import type { HostFunction } from '../duckdb/host-function.js';
import { join, physicalType, type Sql, sql, text } from '../duckdb/sql.js';
import type { CallContext, Operand } from '../functions/definition.js';
import { toLocal } from '../functions/local-time.js';
import { ANY_BYTES, ANY_TEXT } from '../functions/row-function.js';
import { type Carrier, carrierOf, type Outcome, type Program } from './program.js';
import type { Workers } from './workers.js';

// DuckDB calls back on the server's own thread, and wants its answer at once. Lua must not run there, so a call has
// three steps:
// 1. START hands a batch to a worker, and gives each row a ticket. The first row's is negative.
// 2. DuckDB sleeps on its own thread until POLL turns that ticket positive.
// 3. FINISH trades the tickets for the results.

const START = sql`tidegate_lua_start`;
const POLL = sql`tidegate_lua_poll`;
const FINISH: Readonly<Record<Carrier, Sql>> = {
  BIGINT: sql`tidegate_lua_integers`,
  DOUBLE: sql`tidegate_lua_doubles`,
  VARBINARY: sql`tidegate_lua_bytes`,
};

/** The pauses grow by a third from a millisecond, and add up to four minutes. */
const POLLS = 48;
const PAUSE_MS = sql`greatest(1, pow(1.3, poll) / 4)::BIGINT`;
/** Longer than the longest pause. Only the results of a cancelled query are left that long. */
const UNCLAIMED_MS = 120_000;

export function luaCall(code: Pick<Program, 'name' | 'source'>, args: readonly Operand[], call: CallContext): Sql {
  const { type, precision } = call;
  const dateTimes = args.map((arg) => arg.type.name === 'TIMESTAMP');
  const program: Program = { ...code, dateTimes, ticksPerSecond: Number(TICKS_PER_SECOND[precision]), returns: type };
  const vectors = args.flatMap((arg) => vectorsOf(arg, call));
  const tickets = sql`${START}(${join([text(JSON.stringify(program)), ...vectors])})`;
  const step = sql`lambda held, poll: if(held > 0, held, ${POLL}(held, sleep_ms(${PAUSE_MS})::BIGINT))`;
  const wait = sql`lambda ticket: if(ticket > 0, ticket, list_reduce(range(${POLLS}), ${step}, ticket))`;
  const results = sql`${FINISH[carrierOf(type)]}(list_transform([${tickets}], ${wait})[1])`;
  return isText(type) ? sql`decode(${results})` : sql`${results}::${physicalType(type)}`;
}

function vectorsOf({ sql: value, type }: Operand, call: CallContext): Sql[] {
  if (type.name === 'TIMESTAMP') return [value, toLocal(value, call)];
  if (type.name === 'BOOL' || isBinary(type)) return [value];
  if (isInteger(type) && type.name !== 'BIGINT UNSIGNED') return [sql`${value}::BIGINT`];
  return [isNumeric(type) ? sql`${value}::DOUBLE` : sql`encode(${value})`];
}

export function luaFailure(name: string | undefined, reason: string): SqlError {
  const culprit = name === undefined ? 'the script of EVAL' : `Lua function \`${name}\``;
  return new SqlError('functionFailed', `${culprit} failed: ${reason}`);
}

interface RunningCall {
  readonly name: string | undefined;
  outcome?: Outcome;
  expiry?: NodeJS.Timeout;
}

/** What the SQL of `luaCall` calls back for. */
export function luaHostFunctions(workers: Workers): HostFunction[] {
  const calls = new Map<bigint, RunningCall>();
  let lastTicket = 0n;

  function start({ rowCount, columns: [programs, ...args] }: Batch): Vector {
    const program: Program = JSON.parse(valueAt(programs, ANY_TEXT, 0) as string);
    const [ticket, call] = [++lastTicket, { name: program.name } as RunningCall];
    calls.set(ticket, call);
    const outcome = workers
      .run({ program, rowCount, args })
      .catch((error) => ({ failure: `Lua cannot start: ${error}` }));
    void outcome.then((known) => {
      call.outcome = known;
      call.expiry = setTimeout(() => calls.delete(ticket), UNCLAIMED_MS).unref();
    });
    const values = new BigInt64Array(rowCount).fill(ticket).fill(-ticket, 0, 1);
    return { kind: 'fixed', values, validity: undefined };
  }

  function poll({ columns }: Batch): Vector {
    const held = (columns[0] as FixedVector).values as BigInt64Array;
    return { kind: 'fixed', values: held.map((one) => (calls.get(-one)?.outcome ? -one : one)), validity: undefined };
  }

  function finish({ columns }: Batch): Vector {
    const ticket = valueAt(columns[0], BIGINT, 0) as bigint;
    const { name, expiry, outcome } = calls.get(ticket) ?? {};
    calls.delete(ticket);
    clearTimeout(expiry);
    if (outcome === undefined) throw new SqlError('overloaded', 'no thread was free to run Lua: try again shortly');
    if ('failure' in outcome) throw luaFailure(name, outcome.failure);
    const { values } = outcome;
    // Between threads, a Buffer becomes a plain array of bytes.
    return values.kind === 'bytes' ? { ...values, bytes: Buffer.from(values.bytes) } : values;
  }

  const takesMore = [BOOL, BIGINT, DOUBLE, ANY_BYTES];
  return [
    { name: START, takes: [ANY_TEXT], takesMore, returns: BIGINT, isVolatile: true, compute: start },
    { name: POLL, takes: [BIGINT, BIGINT], returns: BIGINT, isVolatile: true, compute: poll },
    ...[BIGINT, DOUBLE, ANY_BYTES].map((returns) => {
      return { name: FINISH[carrierOf(returns)], takes: [BIGINT], returns, isVolatile: true, compute: finish };
    }),
  ];
}
