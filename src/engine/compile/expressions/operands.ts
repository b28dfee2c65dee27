import { constant, type Expr } from '../../../sql/plan/expr.js';
import { contains } from '../../../sql/plan/traverse.js';
import { fillSlots, join, type Sql, slot, slotUses, sql } from '../../duckdb/sql.js';
import type { Operand } from '../../functions/definition.js';
import type { Compiler } from '../compiler.js';
import { compileValue } from './values.js';

/** Repeating an operand runs faster than binding it, but nested repeats would grow without bound. */
const MAX_REPEATED_LENGTH = 600;

export function operandOf(expr: Expr, value: Sql): Operand {
  const { type } = expr;
  // DuckDB holds the type NULL as text, so no function may compute with such a value. It is known anyway.
  if (type.name === 'NULL') return { sql: value, type, constant: constant(null, type) };
  return { sql: value, type, constant: expr.kind === 'constant' ? expr : undefined };
}

export function isAtom(expr: Expr): boolean {
  return expr.kind === 'column' || expr.kind === 'constant';
}

/** Lets `write` use its operands as often as it likes. One that is long, or random, is still computed once. */
export function withOperands(args: readonly Expr[], compiler: Compiler, write: (operands: Operand[]) => Sql): Sql {
  const values = args.map((arg) => compileValue(arg, compiler));
  if (args.every(isAtom)) return sql`(${write(args.map((arg, i) => operandOf(arg, values[i])))})`;

  const body = write(args.map((arg, i) => operandOf(arg, arg.kind === 'constant' ? values[i] : slot(i))));
  const needsBinding = args.some((arg, i) => {
    const repeats = isAtom(arg) ? 0 : slotUses(body, i) - 1;
    return repeats > 0 && (repeats * values[i].length > MAX_REPEATED_LENGTH || isVolatile(arg));
  });
  if (!needsBinding) return sql`(${fillSlots(body, (i) => values[i])})`;

  // DuckDB's only LET: a lambda over a list of one.
  const bound = compiler.newName();
  // Columns are bound too: in a correlated subquery, DuckDB cannot find those that a lambda captures.
  const fields = args.flatMap((arg, i) => (arg.kind === 'constant' ? [] : [sql`a${i}: ${values[i]}`]));
  return sql`list_transform([{${join(fields)}}], lambda ${bound}: ${fillSlots(body, (i) => sql`${bound}.a${i}`)})[1]`;
}

export function isVolatile(expr: Expr): boolean {
  return contains(expr, (part) => part.kind === 'call' && part.signature.isVolatile === true);
}
