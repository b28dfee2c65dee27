import { valueAt } from '../../../core/batch.js';
import { BIGINT, DOUBLE } from '../../../core/types.js';
import type { HostFunction } from '../../duckdb/host-function.js';
import { type Sql, sql } from '../../duckdb/sql.js';

// The additive generator of C's `random()`, so that a seed gives the numbers that it gives in TDengine.
const LONG_LAG = 31;
const SHORT_LAG = 3;
const DISCARDED = 310;
const MODULUS = 2 ** 31 - 1;
const MULTIPLIER = 16_807;

/** Each batch of rows starts the sequence again from its first row's seed, as each block does in TDengine. */
export const SEEDED_RANDOM: HostFunction = {
  name: sql`tidegate_seeded_random`,
  takes: [BIGINT, DOUBLE],
  returns: DOUBLE,
  compute({ rowCount, columns: [seeds] }) {
    const seed = rowCount > 0 ? (valueAt(seeds, BIGINT, 0) as bigint | null) : null;
    const next = seed === null ? Math.random : generatorFrom(Number(BigInt.asIntN(32, seed)));
    return { kind: 'fixed', values: Float64Array.from({ length: rowCount }, next), validity: undefined };
  },
};

/** The unused `random()` keeps DuckDB from computing one value for all rows. */
export function seededRandom(seed: Sql): Sql {
  return sql`${SEEDED_RANDOM.name}(${seed}, random())`;
}

function generatorFrom(seed: number): () => number {
  const state = new Int32Array(LONG_LAG);
  state[0] = seed || 1;
  for (let i = 1; i < LONG_LAG; i++) state[i] = (((MULTIPLIER * state[i - 1]) % MODULUS) + MODULUS) % MODULUS;

  let rear = 0;
  const next = (): number => {
    const front = (rear + SHORT_LAG) % LONG_LAG;
    state[front] += state[rear];
    rear = (rear + 1) % LONG_LAG;
    return (state[front] >>> 1) / MODULUS;
  };
  for (let i = 0; i < DISCARDED; i++) next();
  return next;
}
