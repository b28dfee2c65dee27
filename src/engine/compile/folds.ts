import type { Call } from '../../sql/plan/expr.js';
import { EMPTY, type Sql, sql } from '../duckdb/sql.js';
import type { FoldContext } from '../functions/definition.js';
import { clause } from './compiler.js';

/** How an aggregate's definition calls DuckDB's, in a group or with an OVER clause. */
export function foldsOf(call: Call, over: Sql = EMPTY): Pick<FoldContext, 'fold' | 'valueIn'> {
  const fold: FoldContext['fold'] = (name, args, condition) => {
    const filter = condition ? sql` FILTER (WHERE ${condition})` : EMPTY;
    return sql`${name}(${call.distinct ? sql`DISTINCT ` : EMPTY}${args})${filter} ${over}`;
  };
  return {
    fold,
    valueIn({ order, key, condition }, value) {
      if (key)
        return fold(key.isDescending ? sql`arg_max_null` : sql`arg_min_null`, sql`${value}, ${key.value}`, condition);
      return fold(sql`first`, sql`${value}${clause(sql`ORDER BY`, order)}`, condition);
    },
  };
}
