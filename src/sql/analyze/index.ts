import { SqlError } from '../../core/errors.js';
import type { StoredRelation } from '../../core/schema.js';
import { now, type Precision } from '../../core/time/precision.js';
import type { DataType } from '../../core/types.js';
import type { Expression, Query } from '../parse/query-tree.js';
import type { Column, Expr } from '../plan/expr.js';
import type { Plan, Sort, StoredColumns } from '../plan/plan.js';
import { subtableColumns } from '../plan/scans.js';
import type { Environment } from '../plan/signature.js';
import { columnsIn } from '../plan/traverse.js';
import { Analysis, type QueryContext, type Surroundings } from './analysis.js';
import { checkConversion } from './cast.js';
import { asColumns, extended } from './computed.js';
import { bindCondition } from './expressions/bind.js';
import { castTo } from './expressions/common-type.js';
import { rowScope } from './expressions/scope.js';
import { analyzeQuery } from './query.js';
import { filtered } from './sources/narrowing.js';
import { FinerPrecision, storedRows } from './sources/tables.js';

/** A statement's text, and who runs it where. */
export interface Request extends Omit<Environment, 'precision' | 'now'> {
  readonly text: string;
  readonly surroundings: Surroundings;
}

/** The table that an INSERT puts a query's rows in. */
export interface Destination {
  readonly as: readonly DataType[];
  readonly precision: Precision;
}

export interface AnalyzedQuery {
  /** Gives its rows in the answer's order. */
  readonly plan: Sort;
  readonly columns: readonly { readonly name: string; readonly column: Column }[];
  readonly runsUserCode: boolean;
  readonly environment: Environment;
}

export function analyzeStatement(query: Query, request: Request, destination?: Destination): AnalyzedQuery {
  return inFinestPrecision(request, destination?.precision ?? 'ms', (context) => {
    const { analysis } = context;
    const { plan, fields, order } = analyzeQuery(query, context);
    const selected = fields.map((field) => field.column);
    const values = destination ? converted(selected, destination, analysis.environment) : selected;
    const { columns, computed } = asColumns(values, analysis);

    const sorted: Sort = plan.kind === 'sort' && plan.order === order ? plan : { kind: 'sort', input: plan, order };
    return {
      plan: { ...sorted, input: extended(sorted.input, computed) },
      columns: fields.map(({ name }, i) => ({ name, column: columns[i] })),
      runsUserCode: analysis.runsUserCode,
      environment: analysis.environment,
    };
  });
}

/** The rows that a DELETE's condition selects, and whether it reads more of them than their time and their subtable. */
export function analyzeDelete(
  relation: StoredRelation,
  where: Expression | undefined,
  request: Request,
): {
  readonly plan: Plan;
  readonly table: StoredColumns;
  readonly environment: Environment;
  readonly readsValues: boolean;
} {
  return inFinestPrecision(request, relation.database.precision, (context) => {
    const rows = storedRows(relation, relation.name, context.analysis);
    const condition = where && bindCondition(where, rowScope(rows, 'WHERE', context));
    const table = rows.tables[0].stored as StoredColumns;
    const visible = [rows.time, ...subtableColumns(table)];
    const readsValues = columnsIn(condition ? [condition] : []).some((column) => !visible.includes(column));
    return { plan: filtered(rows.plan, condition), table, environment: context.analysis.environment, readsValues };
  });
}

function inFinestPrecision<Result>(
  request: Request,
  precision: Precision,
  analyze: (context: QueryContext) => Result,
): Result {
  const { text, surroundings, zone, database, user, clientAddress } = request;
  const environment = { precision, now: now(precision), zone, database, user, clientAddress };
  const analysis = new Analysis(surroundings, environment, analyzeQuery);
  try {
    return analyze({ analysis, text, namedQueries: new Map(), depth: 0 });
  } catch (error) {
    if (error instanceof FinerPrecision) return inFinestPrecision(request, error.precision, analyze);
    throw error;
  }
}

function converted(columns: readonly Column[], destination: Destination, { precision }: Environment): Expr[] {
  const types = destination.as;
  if (columns.length !== types.length) {
    const message = `the SELECT has ${columns.length} columns, and the INSERT takes ${types.length}`;
    throw new SqlError('wrongColumnCount', message);
  }
  if (precision !== destination.precision) {
    const message = `${precision} timestamps would lose digits in a database of ${destination.precision}, and could merge rows`;
    throw new SqlError('invalidOperation', message);
  }
  return columns.map((column, i) => {
    checkConversion(column.type, types[i]);
    return castTo(column, types[i]);
  });
}
