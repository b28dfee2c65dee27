import type { Column } from '../../../sql/plan/expr.js';
import type { PlanOf, Scan, StoredColumn, StoredColumns, SubtableChoice } from '../../../sql/plan/plan.js';
import { chosenSubtableIds } from '../../../sql/plan/scans.js';
import { columnsIn } from '../../../sql/plan/traverse.js';
import { type Sql, sql, text } from '../../duckdb/sql.js';
import { SUBTABLE_ID, SUBTABLE_NAME, storedName } from '../../storage/layout.js';
import { type Compiler, clause, type Needed, nameOf, selectList } from '../compiler.js';
import { compileCondition } from '../expressions/values.js';

export function compileScan(scan: Scan, needed: Needed, compiler: Compiler): Sql {
  const { table, from, to, tagCondition, newestSuffices } = scan;
  const { reader } = compiler;
  const subtableIds = subtableIdsOf(scan, compiler);
  const stored = (column: Column): Sql => (column === table.subtableId ? SUBTABLE_ID : storedAs(column, table.columns));
  const ofTags = tagCondition
    ? [sql`${SUBTABLE_ID} IN (${compileSubtables(scan, new Set([table.subtableId]), compiler)})`]
    : [];
  const select = (columns: Iterable<Column>, rows: Sql, conditions: readonly Sql[] = []): Sql => {
    const where = clause(sql`WHERE`, [...ofTags, ...conditions], sql` AND `);
    return sql`SELECT ${selectList(columns, stored)} FROM (${rows})${where}`;
  };
  const history = (): Sql => reader.rows(table.relation, { subtableIds, from, to });
  if (newestSuffices === undefined) return select(needed, history());

  const time = table.columns[0];
  const isRecent = from === undefined ? [] : [sql`${storedName(time.schema)} >= ${from}`];
  const newestRows = reader.newestRows(table.relation, subtableIds);
  if (to === undefined && newestSuffices.kind === 'constant' && newestSuffices.value) {
    return select(needed, newestRows, isRecent);
  }

  // The newest row answers for each subtable where it suffices, and only the others' history is read.
  const read = new Set([...needed, table.subtableId, time.column, ...columnsIn([newestSuffices])]);
  const isInRange = to === undefined ? sql`true` : sql`${nameOf(time.column)} <= ${to}`;
  const suffices = sql`coalesce(${isInRange} AND ${compileCondition(newestSuffices, compiler)}, false)`;
  const newest = select(read, newestRows, isRecent);
  const unsettledIds = sql`SELECT ${nameOf(table.subtableId)} FROM (${newest}) WHERE NOT ${suffices}`;
  const isUnsettled = sql`${SUBTABLE_ID} IN (${unsettledIds})`;
  return sql`SELECT ${selectList(needed)} FROM (${newest}) WHERE ${suffices}
    UNION ALL ${select(needed, history(), [isUnsettled])}`;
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
