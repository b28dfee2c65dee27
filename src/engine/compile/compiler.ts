import type { SystemRelation } from '../../core/schema.js';
import type { Column, Constant, Expr } from '../../sql/plan/expr.js';
import type { Plan } from '../../sql/plan/plan.js';
import type { Environment } from '../../sql/plan/signature.js';
import { join, type Sql, sql } from '../duckdb/sql.js';
import type { Reader } from './reader.js';

/** What a plan is compiled against. */
export interface Target {
  readonly environment: Environment;
  readonly reader: Reader;
  /** Each thread's share of `maxMemoryMB`. */
  readonly bytesPerThread: number;
  systemRows(relation: SystemRelation): Sql;
  /** A SELECT of exactly these columns of a step that is computed outside DuckDB, if it is. */
  supplied(plan: Plan, needed: Needed): Sql | undefined;
  /** The expressions whose values were found ahead of the statement. */
  readonly known: ReadonlyMap<Expr, Constant>;
}

export interface Compiler extends Target {
  /** A SELECT of exactly these columns of a plan, each once. Whatever they do not need is left out of it. */
  select(plan: Plan, columns: Iterable<Column>): Sql;
  /** A name that nothing else in the statement has, and that is part of no other such name. */
  newName(): Sql;
  /** What each outer column of the subqueries stands for. */
  readonly outerValues: Map<number, Sql>;
}

/** The columns that a step must give. */
export type Needed = ReadonlySet<Column>;

export function nameOf(column: Column): Sql {
  return sql`v${column.id}`;
}

export function namesOf(columns: Iterable<Column>): Sql[] {
  return [...columns].map(nameOf);
}

/** A select list of the needed columns: what `define` gives for each, or else the input's column of that name. */
export function selectList(needed: Iterable<Column>, define?: (column: Column) => Sql | undefined): Sql {
  const items = [...needed].map((column) => {
    const value = define?.(column);
    return value === undefined ? nameOf(column) : sql`${value} AS ${nameOf(column)}`;
  });
  return items.length > 0 ? join(items) : sql`NULL`;
}

/** A clause such as GROUP BY, or nothing when its list is empty. */
export function clause(keyword: Sql, items: readonly Sql[], separator?: Sql): Sql {
  return items.length > 0 ? sql` ${keyword} ${join(items, separator)}` : sql``;
}
