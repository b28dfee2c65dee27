import { SqlError } from '../../../core/errors.js';
import type { Computed, Join, JoinSide } from '../../plan/plan.js';
import { columnsIn, rewrite } from '../../plan/traverse.js';
import type { Analysis } from '../analysis.js';

/** DuckDB takes a subquery in the ON of an inner join only. For the others, the side that it reads computes it first. */
export function withSubqueriesInSides(join: Join, analysis: Analysis, offset: number): Join {
  const sides = [join.left, join.right];
  const computed: Computed[][] = [[], []];
  const condition = rewrite(join.condition, (value) => {
    if (value.kind !== 'subquery') return undefined;
    const side = sides.findIndex(({ columns }) => columnsIn([value]).every((read) => columns.includes(read)));
    if (side < 0) {
      const message = 'only in an inner join can a subquery after ON read both sides';
      throw new SqlError('unsupportedJoinCondition', message, offset);
    }
    const column = analysis.column(value.type);
    computed[side].push({ column, value });
    return column;
  });
  return { ...join, condition, left: extended(join.left, computed[0]), right: extended(join.right, computed[1]) };
}

function extended(side: JoinSide, values: readonly Computed[]): JoinSide {
  if (values.length === 0) return side;
  const columns = [...side.columns, ...values.map(({ column }) => column)];
  return { ...side, plan: { kind: 'extend', input: side.plan, values }, columns };
}
