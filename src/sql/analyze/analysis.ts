import { SqlError } from '../../core/errors.js';
import type { Relation } from '../../core/schema.js';
import type { DataType } from '../../core/types.js';
import type { NamedQuery, Query, TableName } from '../parse/query-tree.js';
import type { Column, Expr } from '../plan/expr.js';
import type { Plan, SortKey } from '../plan/plan.js';
import type { Environment, FunctionSignature } from '../plan/signature.js';

/** A WITH query is analyzed for each use, so that a few lines could stand for billions. */
const MAX_QUERIES = 1000;
/** DuckDB takes four times as long to plan each further level, and cannot be interrupted meanwhile. */
const MAX_SUBQUERY_DEPTH = 6;

/** What a backend tells the analyzer. */
export interface Surroundings {
  /** Refuses a table that does not exist, or that the user may not read. */
  resolve(name: TableName): Relation;
  readonly functions: FunctionTable;
  /** In bytes: the longest pattern of MATCH, and of LIKE. */
  readonly maxRegexStringLen: number;
  readonly maxWildCardsLength: number;
  readonly maxFilledRows: number;
}

export interface FunctionTable {
  /** A name may stand for one function with OVER and another without. */
  find(name: string, hasOver: boolean): FunctionSignature | undefined;
  names(): Iterable<string>;
}

/** What all the queries of one statement share. */
export class Analysis {
  /** Whether any function that was bound `runsUserCode`. */
  runsUserCode = false;
  #nextId = 0;
  #queryCount = 0;
  #subqueryDepth = 0;
  readonly #timestamps = new Set<Column>();
  readonly #rowKeys = new Set<Column>();

  constructor(
    readonly surroundings: Surroundings,
    readonly environment: Environment,
    /** Passed in, so that the parts of a query need not import the whole that they are part of. */
    readonly analyzeQuery: (query: Query, context: QueryContext) => Answer,
  ) {}

  countQuery(): void {
    if (++this.#queryCount <= MAX_QUERIES) return;
    const message = `a statement has at most ${MAX_QUERIES} SELECTs, counting each use of a view or of WITH`;
    throw new SqlError('syntax', message);
  }

  /** For a subquery that is a value or a condition. */
  analyzeSubquery(query: Query, context: QueryContext): Answer {
    if (this.#subqueryDepth === MAX_SUBQUERY_DEPTH) {
      const message = `subqueries that are values or conditions nest at most ${MAX_SUBQUERY_DEPTH} deep: join some in FROM`;
      throw new SqlError('syntax', message, query.span.start);
    }
    this.#subqueryDepth++;
    try {
      return this.analyzeQuery(query, context);
    } finally {
      this.#subqueryDepth--;
    }
  }

  column(type: DataType, name?: string): Column {
    return { kind: 'column', id: this.#nextId++, type, name };
  }

  /** A column that holds a value. It is a row's timestamp if the value is. */
  columnFor(value: Expr): Column {
    const column = this.column(value.type);
    return this.isRowTimestamp(value) ? this.asRowTimestamp(column) : column;
  }

  asRowTimestamp(column: Column): Column {
    this.#timestamps.add(column);
    return column;
  }

  /** Marks a table's PRIMARY KEY column, which orders the rows of one timestamp. */
  asRowKey(column: Column): Column {
    this.#rowKeys.add(column);
    return column;
  }

  isRowKey(column: Column): boolean {
    return this.#rowKeys.has(column);
  }

  /** Whether a query that selects this value gives its rows a timeline. */
  isRowTimestamp(value: Expr): boolean {
    if (value.type.name !== 'TIMESTAMP') return false;
    if (value.kind === 'column') return this.#timestamps.has(value);
    if (value.kind === 'call') {
      if (value.isCompanion) return this.isRowTimestamp(value.args[value.args.length - 1]);
      return value.signature.keepsTimeline === true && this.isRowTimestamp(value.args[0]);
    }
    if (value.kind !== 'operation' || !['+', '-', 'addMonths'].includes(value.operator)) return false;
    return this.isRowTimestamp(value.args[0]) && value.args[1].kind === 'constant';
  }
}

/** Where a query stands. */
export interface QueryContext {
  readonly analysis: Analysis;
  /** What its spans point into: the statement, or a view's SELECT. */
  readonly text: string;
  /** Inside a view, the database of bare table names. */
  readonly database?: string;
  readonly namedQueries: ReadonlyMap<string, { readonly definition: NamedQuery; readonly context: QueryContext }>;
  /** Inside a subquery that is a value or a condition: finds a column of the query around it. */
  readonly findOuter?: (table: string | undefined, name: string) => Expr | undefined;
  /** How many queries it is nested in. */
  readonly depth: number;
}

export interface Field {
  readonly name: string;
  readonly column: Column;
  /** False for an expression without an alias, which only `*` reaches. */
  readonly isNamed: boolean;
}

/** How rows lie in time. */
export interface Sequence {
  /** The order in which a reader gets them. */
  readonly order: readonly SortKey[];
  readonly timeOrder: 'ascending' | 'descending' | 'none';
  /** Rows that agree in these have different timestamps. Absent when no such columns are known. */
  readonly uniqueWithin?: readonly Column[];
}

/** A query, analyzed. Its plan also has the columns of its order, but need not sort by them. */
export interface Answer extends Sequence {
  readonly plan: Plan;
  readonly fields: readonly Field[];
}

export function ascending(column: Column): SortKey {
  return { column, descending: false, nullsFirst: true };
}
