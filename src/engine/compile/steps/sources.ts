import type { Column } from '../../../sql/plan/expr.js';
import type { PlanOf, Scan, StoredColumn, StoredColumns, SubtableChoice } from '../../../sql/plan/plan.js';
import { chosenSubtableIds } from '../../../sql/plan/scans.js';
import { columnsIn } from '../../../sql/plan/traverse.js';
import { type Sql, sql, text } from '../../duckdb/sql.js';
import { type Compiler, clause, type Needed, nameOf, selectList } from '../compiler.js';
import { compileCondition } from '../expressions/values.js';
import { SUBTABLE_ID, SUBTABLE_NAME, storedName } from '../stored-names.js';

export function compileScan(scan: Scan, needed: Needed, compiler: Compiler): Sql {
  const { table, from, to, tagCondition } = scan;
  const range = { subtableIds: subtableIdsOf(scan, compiler), from, to };
  const read = table.columns.filter(({ column }) => needed.has(column)).map(({ schema }) => schema);
  const stored = (column: Column): Sql => (column === table.subtableId ? SUBTABLE_ID : storedAs(column, table.columns));
  const ofTags = tagCondition
    ? [sql`${SUBTABLE_ID} IN (${compileSubtables(scan, new Set([table.subtableId]), compiler)})`]
    : [];
  const rows = compiler.reader.rows(table.relation, range, read);
  return sql`SELECT ${selectList(needed, stored)} FROM (${rows})${clause(sql`WHERE`, ofTags)}`;
}

export function compileSubtables(choice: SubtableChoice, needed: Needed, compiler: Compiler): Sql {
  const { table, tagCondition } = choice;
  if (tagCondition) {
    const read = new Set([...needed, ...columnsIn([tagCondition])]);
    const all = compileSubtables({ table, names: choice.names }, read, compiler);
    return sql`SELECT ${selectList(needed)} FROM (${all}) WHERE ${compileCondition(tagCondition, compiler)}`;
  }
  const stored = (column: Column): Sql => {
    if (column === table.subtableId) return SUBTABLE_ID;
    return column === table.subtableName ? SUBTABLE_NAME : storedAs(column, table.tags);
  };
  const ids = subtableIdsOf(choice, compiler);
  return sql`SELECT ${selectList(needed, stored)} FROM (${compiler.reader.subtables(table.relation, ids)})`;
}

export function compileWithTags({ input, table }: PlanOf<'withTags'>, needed: Needed, compiler: Compiler): Sql {
  const { relation, subtableId, subtableName } = table;
  const tags = [...needed].filter((column) => isOfSubtable(column, table));
  const others = [...needed].filter((column) => !tags.includes(column));
  if (tags.length === 0) return compiler.select(input, needed);

  if (relation.subtableId === undefined) {
    const rows = compiler.select(input, [...others, subtableId]);
    const names = input.kind === 'scan' ? input.names : undefined;
    const subtables = compileSubtables({ table, names }, new Set([...tags, subtableId]), compiler);
    return sql`SELECT ${selectList(needed)} FROM (${rows}) JOIN (${subtables}) USING (${nameOf(subtableId)})`;
  }
  const rows = compiler.select(input, others);
  if (tags.every((column) => column === subtableName)) {
    const list = selectList(needed, (column) => (column === subtableName ? text(relation.name) : undefined));
    return sql`SELECT ${list} FROM (${rows})`;
  }
  return sql`SELECT ${selectList(needed)} FROM (${rows}), (${compileSubtables({ table }, new Set(tags), compiler)})`;
}

export function compileSystem({ relation, columns }: PlanOf<'system'>, needed: Needed, compiler: Compiler): Sql {
  const list = selectList(needed, (column) => storedAs(column, columns));
  return sql`SELECT ${list} FROM (${compiler.systemRows(relation)})`;
}

function subtableIdsOf(choice: SubtableChoice, { reader }: Compiler): number[] | undefined {
  return chosenSubtableIds(choice, (name) => reader.subtableId(choice.table.relation, name));
}

function isOfSubtable(column: Column, { subtableName, tags }: StoredColumns): boolean {
  return column === subtableName || tags.some((tag) => tag.column === column);
}

function storedAs(column: Column, among: readonly StoredColumn[]): Sql {
  return storedName((among.find((candidate) => candidate.column === column) as StoredColumn).schema);
}
