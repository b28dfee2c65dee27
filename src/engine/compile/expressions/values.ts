import type { Call, Expr, Subquery } from '../../../sql/plan/expr.js';
import { raise } from '../../duckdb/raised-errors.js';
import { literal, physicalType, type Sql, sql } from '../../duckdb/sql.js';
import type { ScalarFunction } from '../../functions/definition.js';
import { type Compiler, nameOf } from '../compiler.js';
import { windowEdge } from '../interval.js';
import { withOperands } from './operands.js';
import { COMPARATORS, compileOperation, compileTest, isTest } from './operators.js';
import { compileOver } from './over.js';

/** The SQL has the physical type of the expression's type, and needs no brackets. */
export function compileValue(written: Expr, compiler: Compiler): Sql {
  const expr = compiler.known.get(written) ?? written;
  switch (expr.kind) {
    case 'column':
      return nameOf(expr);
    case 'outer':
      return compiler.outerValues.get(expr.id) as Sql;
    case 'constant':
      return literal(expr.value, expr.type);
    case 'operation':
      return isTest(expr) ? sql`coalesce(${compileTest(expr, compiler)}, false)` : compileOperation(expr, compiler);
    case 'call':
      return expr.over ? compileOver(expr, expr.over, compiler) : compileScalarCall(expr, compiler);
    case 'windowEdge':
      return windowEdge(expr.edge, compileValue(expr.args[0], compiler), expr.interval, compiler);
    case 'subquery':
      return compileSubquery(expr, compiler);
  }
}

/** Unlike a value, a condition may be NULL for false, which leaves DuckDB free to prune and join by it. */
export function compileCondition(expr: Expr, compiler: Compiler): Sql {
  return expr.kind === 'operation' && isTest(expr) ? compileTest(expr, compiler) : compileValue(expr, compiler);
}

function compileScalarCall({ signature, args, type }: Call, compiler: Compiler): Sql {
  const write = (signature as ScalarFunction).sql as NonNullable<ScalarFunction['sql']>;
  const value = withOperands(args, compiler, (operands) => write(operands, { ...compiler.environment, type }));
  // DuckDB forgets the type of a function that it finds to be always NULL.
  return sql`(${value}::${physicalType(type)})`;
}

function compileSubquery({ test, plan, result, args, outerIds }: Subquery, compiler: Compiler): Sql {
  const values = args.map((arg) => compileValue(arg, compiler));
  outerIds.forEach((id, i) => {
    compiler.outerValues.set(id, values[values.length - outerIds.length + i]);
  });
  if (test === 'exists') return sql`EXISTS (${compiler.select(plan, [])})`;
  const rows = compiler.select(plan, [result]);
  if (test === 'value') {
    const refusal = raise('invalidOperation', 'a subquery that is used as a value gave more than one row');
    return sql`(SELECT CASE WHEN count(*) > 1 THEN ${refusal} ELSE first(${nameOf(result)}) END FROM (${rows}))`;
  }
  const quantifier = test.quantifier === 'any' ? sql`ANY` : sql`ALL`;
  return sql`coalesce(${values[0]} ${COMPARATORS[test.operator]} ${quantifier} (${rows}), false)`;
}
