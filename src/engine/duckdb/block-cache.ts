import type { Connection } from './connection.js';
import { type Sql, sql, text } from './sql.js';

// DuckDB caches every block that it writes or merges, until it has filled its memory. The system caches them too, and a
// scan from there takes only a little longer.

/** Shares of DuckDB's memory. They lie apart, since a trim also costs the allocator all its free pages. */
const FULL_SHARE = 0.25;
const TRIMMED_SHARE = 0.1;

/** Drops the blocks that were used longest ago, if there are many. No other statement may run meanwhile. */
export async function trimBlockCache(connection: Connection, limitBytes: number): Promise<void> {
  const cached = await connection.readNumber(
    sql`memory_usage_bytes`,
    sql`FROM duckdb_memory() WHERE tag = 'BASE_TABLE'`,
  );
  if (cached < FULL_SHARE * limitBytes) return;
  // If it cannot free that much, DuckDB fails and keeps the limit that it had.
  await connection.run(sql`${setLimit(TRIMMED_SHARE * limitBytes)}; ${setLimit(limitBytes)}`);
}

function setLimit(bytes: number): Sql {
  return sql`SET memory_limit = ${text(`${Math.floor(bytes)}B`)}`;
}
