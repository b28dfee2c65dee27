import type { ColumnSchema, StoredRelation, SystemRelation } from '../../../core/schema.js';
import { type Precision, TICKS_PER_SECOND } from '../../../core/time/precision.js';
import { BIGINT, TIMESTAMP, UINT, varchar } from '../../../core/types.js';
import { type Column, constant, operation } from '../../plan/expr.js';
import type { Computed, Plan, StoredColumn, StoredColumns } from '../../plan/plan.js';
import { type Analysis, ascending, type Field } from '../analysis.js';
import { extended } from '../computed.js';
import type { Rows } from './rows.js';

/** What TDengine declares for `tbname`. */
const TABLE_NAME_TYPE = varchar(270);

/** Makes the analysis start again: a statement counts time in the finest precision among its tables. */
export class FinerPrecision {
  constructor(readonly precision: Precision) {}
}

export function storedRows(relation: StoredRelation, name: string, analysis: Analysis): Rows {
  const table: StoredColumns = {
    relation,
    subtableId: analysis.column(UINT, 'subtable'),
    subtableName: analysis.column(TABLE_NAME_TYPE, 'tbname'),
    columns: storedColumns(relation.table.columns, analysis),
    tags: storedColumns(relation.table.tags, analysis),
  };
  const scan: Plan = { kind: 'withTags', table, input: { kind: 'scan', table } };
  const { plan, fields } = inStatementPrecision(scan, [...table.columns, ...table.tags], relation, analysis);
  const time = analysis.asRowTimestamp(fields[0].column);
  const key = relation.table.hasCompositeKey ? analysis.asRowKey(fields[1].column) : undefined;
  const isSupertable = relation.subtableId === undefined;
  const subtable = isSupertable ? [table.subtableId] : [];
  const shownCount = isSupertable ? fields.length : table.columns.length;
  return {
    plan,
    tables: [
      { name, fields: fields.slice(0, shownCount), hiddenFields: fields.slice(shownCount), time, stored: table },
    ],
    columns: [table.subtableId, table.subtableName, ...fields.map((field) => field.column)],
    time,
    compositeKey: key && { key, subtableId: table.subtableId },
    order: [...subtable, time, ...(key ? [key] : [])].map(ascending),
    timeOrder: 'ascending',
    uniqueWithin: subtable,
  };
}

export function systemRows(relation: SystemRelation, name: string, analysis: Analysis): Rows {
  const columns = storedColumns(relation.columns, analysis);
  const { plan, fields } = inStatementPrecision({ kind: 'system', relation, columns }, columns, relation, analysis);
  return {
    plan,
    tables: [{ name, fields, hiddenFields: [], systemName: constant(relation.name, TABLE_NAME_TYPE) }],
    columns: fields.map((field) => field.column),
    order: [],
    timeOrder: 'none',
  };
}

function storedColumns(schemas: readonly ColumnSchema[], analysis: Analysis): StoredColumn[] {
  return schemas.map((schema) => ({ schema, column: analysis.column(schema.type, schema.name) }));
}

function inStatementPrecision(
  input: Plan,
  columns: readonly StoredColumn[],
  { database }: StoredRelation | SystemRelation,
  analysis: Analysis,
): { plan: Plan; fields: Field[] } {
  const factor = TICKS_PER_SECOND[analysis.environment.precision] / TICKS_PER_SECOND[database.precision];
  if (factor === 0n) throw new FinerPrecision(database.precision);

  const values: Computed[] = [];
  const scaled = (stored: Column): Column => {
    if (factor === 1n || stored.type.name !== 'TIMESTAMP') return stored;
    const column = analysis.column(TIMESTAMP, stored.name);
    values.push({ column, value: operation('*', [stored, constant(factor, BIGINT)], TIMESTAMP) });
    return column;
  };
  const fields = columns.map(({ column, schema }) => ({ name: schema.name, column: scaled(column), isNamed: true }));
  return { plan: extended(input, values), fields };
}
