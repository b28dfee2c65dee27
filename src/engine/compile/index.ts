import type { Column } from '../../sql/plan/expr.js';
import type { Plan, Sort } from '../../sql/plan/plan.js';
import { join, type Sql, sql } from '../duckdb/sql.js';
import { decimalDigits } from '../functions/conversion/numbers.js';
import { type Compiler, type Needed, nameOf, selectList, type Target } from './compiler.js';
import { shownJson } from './expressions/json.js';
import { compileFill } from './steps/fill.js';
import { compileGroup, compilePick } from './steps/grouping.js';
import { compileInterp } from './steps/interp.js';
import { compileJoin } from './steps/joins.js';
import { compileNearbyJoin } from './steps/nearby-join.js';
import { compileDistinct, compileExtend, compileFilter, compileUnion, compileUnnest } from './steps/relational.js';
import { compileSeries } from './steps/series.js';
import { compileGroupLimit, compileSort, sorted } from './steps/sorting.js';
import { compileScan, compileSubtables, compileSystem, compileWithTags } from './steps/sources.js';

/** The one DuckDB statement that gives a query's answer, in its order. */
export function compileAnswer(plan: Sort, columns: readonly Column[], target: Target): Sql {
  return sorted(plan, join(columns.map(shown)), columns, newCompiler(target));
}

function shown(column: Column): Sql {
  if (column.type.name === 'DECIMAL') return decimalDigits(nameOf(column), column.type);
  return column.type.name === 'JSON' ? shownJson(nameOf(column)) : nameOf(column);
}

function newCompiler(target: Target): Compiler {
  let nameCount = 0;
  const compiler: Compiler = {
    ...target,
    select(plan, columns) {
      const needed = new Set(columns);
      return target.supplied(plan, needed) ?? compileStep(plan, needed, compiler);
    },
    newName: () => sql`t${nameCount++}_`,
    outerValues: new Map(),
  };
  return compiler;
}

function compileStep(plan: Plan, needed: Needed, compiler: Compiler): Sql {
  switch (plan.kind) {
    case 'oneRow':
      return sql`SELECT ${selectList(needed)}`;
    case 'scan':
      return compileScan(plan, needed, compiler);
    case 'subtables':
      return compileSubtables(plan, needed, compiler);
    case 'withTags':
      return compileWithTags(plan, needed, compiler);
    case 'system':
      return compileSystem(plan, needed, compiler);
    case 'filter':
      return compileFilter(plan, needed, compiler);
    case 'extend':
      return compileExtend(plan, needed, compiler);
    case 'group':
      return compileGroup(plan, needed, compiler);
    case 'pick':
      return compilePick(plan, needed, compiler);
    case 'unnest':
      return compileUnnest(plan, needed, compiler);
    case 'series':
      return compileSeries(plan, needed, compiler);
    case 'fill':
      return compileFill(plan, needed, compiler);
    case 'interp':
      return compileInterp(plan, needed, compiler);
    case 'join':
      return compileJoin(plan, needed, compiler);
    case 'nearbyJoin':
      return compileNearbyJoin(plan, needed, compiler);
    case 'union':
      return compileUnion(plan, needed, compiler);
    case 'distinct':
      return compileDistinct(plan, needed, compiler);
    case 'sort':
      return compileSort(plan, needed, compiler);
    case 'groupLimit':
      return compileGroupLimit(plan, needed, compiler);
  }
}
