import type { Column } from '../../../sql/plan/expr.js';
import type { PlanOf, Scan, StoredColumn, StoredColumns, SubtableChoice } from '../../../sql/plan/plan.js';
import { columnsIn } from '../../../sql/plan/traverse.js';
import { join, type Sql, sql, text } from '../../duckdb/sql.js';
import { SUBTABLE_ID, SUBTABLE_NAME, storedName } from '../../storage/layout.js';
import { type Compiler, clause, type Needed, nameOf, selectList } from '../compiler.js';
import { compileCondition } from '../expressions/values.js';

export function compileScan(scan: Scan, needed: Needed, compiler: Compiler): Sql {
  const { table, from, to, tagCondition } = scan;
  const rows = compiler.reader.rows(table.relation, { subtableIds: subtableIdsOf(scan, compiler), from, to });
  const stored = (column: Column): Sql => (column === table.subtableId ? SUBTABLE_ID : storedAs(column, table.columns));
  const ofTags = tagCondition
    ? [sql`${SUBTABLE_ID} IN (${compileSubtables(scan, new Set([table.subtableId]), compiler)})`]
    : [];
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
  const ofIds = ids ? [sql`${SUBTABLE_ID} IN (${ids.length > 0 ? join(ids.map((id) => sql`${id}`)) : sql`NULL`})`] : [];
  return sql`SELECT ${selectList(needed, stored)} FROM (${compiler.reader.subtables(table.relation)})${clause(sql`WHERE`, ofIds)}`;
}

export function compileWithTags({ input, table }: PlanOf<'withTags'>, needed: Needed, compiler: Compiler): Sql {
  const { relation, subtableId, subtableName } = table;
  const tags = [...needed].filter((column) => isOfSubtable(column, table));
  const others = [...needed].filter((column) => !tags.includes(column));
  if (tags.length === 0) return compiler.select(input, needed);

  if (relation.subtableId === undefined) {
    const rows = compiler.select(input, [...others, subtableId]);
    const subtables = compileSubtables({ table }, new Set([...tags, subtableId]), compiler);
    return sql`SELECT ${selectList(needed)} FROM (${rows}) JOIN (${subtables}) USING (${nameOf(subtableId)})`;
  }
  const rows = compiler.select(input, others);
  if (tags.every((column) => column === subtableName)) {
    return sql`SELECT ${selectList(needed, (column) => (column === subtableName ? text(relation.name) : undefined))} FROM (${rows})`;
  }
  return sql`SELECT ${selectList(needed)} FROM (${rows}), (${compileSubtables({ table }, new Set(tags), compiler)})`;
}

export function compileSystem({ relation, columns }: PlanOf<'system'>, needed: Needed, compiler: Compiler): Sql {
  return sql`SELECT ${selectList(needed, (column) => storedAs(column, columns))} FROM (${compiler.systemRows(relation)})`;
}

/** The subtables that a choice is limited to by name, or none for all. */
function subtableIdsOf({ table: { relation }, names }: SubtableChoice, { reader }: Compiler): number[] | undefined {
  if (relation.subtableId !== undefined)
    return names === undefined || names.includes(relation.name) ? [relation.subtableId] : [];
  return names && [...new Set(names)].flatMap((name) => reader.subtableId(relation, name) ?? []);
}

function isOfSubtable(column: Column, { subtableName, tags }: StoredColumns): boolean {
  return column === subtableName || tags.some((tag) => tag.column === column);
}

function storedAs(column: Column, among: readonly StoredColumn[]): Sql {
  return storedName((among.find((candidate) => candidate.column === column) as StoredColumn).schema);
}
