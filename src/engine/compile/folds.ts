import type { Call } from '../../sql/plan/expr.js';
import { EMPTY, type Sql, sql } from '../duckdb/sql.js';
import type { FoldContext } from '../functions/definition.js';
import { clause } from './compiler.js';

/** How an aggregate's definition calls DuckDB's, in a group or with an OVER clause. */
export function foldsOf(call: Call, over: Sql = EMPTY): Pick<FoldContext, 'hasOver' | 'fold' | 'valueIn'> {
  const hasOver = over !== EMPTY;
  const fold: FoldContext['fold'] = (name, args, condition) => {
    const filter = condition ? sql` FILTER (WHERE ${condition})` : EMPTY;
    return sql`${name}(${call.distinct ? sql`DISTINCT ` : EMPTY}${args})${filter} ${over}`;
  };
  const valueIn: FoldContext['valueIn'] = ({ order, key, condition }, value) => {
    if (key) {
      return fold(key.isDescending ? sql`arg_max_null` : sql`arg_min_null`, sql`${value}, ${key.value}`, condition);
    }
    const orderBy = clause(sql`ORDER BY`, order);
    if (!hasOver) return fold(sql`first`, sql`${value}${orderBy}`, condition);
    // With OVER, DuckDB's FIRST takes no FILTER. The box tells a row that is left out from one that holds NULL.
    const boxed = sql`if(${condition ?? sql`true`}, [${value}], NULL)`;
    return sql`(first_value(${boxed}${orderBy} IGNORE NULLS) ${over})[1]`;
  };
  return { hasOver, fold, valueIn };
}
