import { join, type Sql, sql } from '../duckdb/sql.js';
import type { Supply } from '../duckdb/supplied-rows.js';
import type { Database } from './database.js';
import { SUBTABLE_ID } from './layout.js';
import {
  asNull,
  isAmong,
  newerThanFiled,
  noRows,
  overlaid,
  unionAll,
  where,
  whereClause,
  within,
} from './overlay-sql.js';
import type { Reader, RowRange, StoredTable } from './reader.js';
import { shapesOf, type TableShapes, without } from './shapes.js';
import type { TableData } from './table-data.js';
import { ALL_TIME, overlaps, roughly, surely, type TimeSpan } from './time-span.js';

/** Builds SELECTs from the state of memory at this moment. They are right until the next commit to a file. */
export class SnapshotReader implements Reader {
  constructor(
    private readonly databaseNamed: (name: string) => Database,
    private readonly supply: Supply,
  ) {}

  rows(stored: StoredTable, range: RowRange): Sql {
    const table = this.dataOf(stored);
    const shape = table.shapes.rows;
    const subtableIds = ascending(range.subtableIds);
    const times = { from: this.earliest(stored, range.from), to: range.to };
    const span = roughly(times);
    if (subtableIds?.length === 0 || !overlaps(span, table.span)) return noRows(shape);
    const overlay = table.selectRows({ subtableIds, span, newestOnly: false });
    const inRange = within(shape, times);
    const rows = overlaid(shape, this.filed(stored, 'rows', subtableIds, inRange), overlay, this.supply);
    // The buffer picks its rows by their rough times.
    return overlay.fresh.rowCount + overlay.late.rowCount > 0 ? where(rows, inRange) : rows;
  }

  newestRows(stored: StoredTable, wantedIds?: readonly number[]): Sql {
    const table = this.dataOf(stored);
    const shape = table.shapes.newest;
    const subtableIds = ascending(wantedIds);
    if (subtableIds?.length === 0) return noRows(shape);
    const filed = this.filed(stored, 'newest', subtableIds);
    const overlay = table.selectRows({ subtableIds, span: ALL_TIME, newestOnly: true });
    const newer = newerThanFiled(shape, filed, overlay, this.supply);
    const rows = newer ? unionAll([sql`FROM (${filed}) ANTI JOIN (${newer}) USING (${SUBTABLE_ID})`, newer]) : filed;
    return where(rows, within(shape, { from: this.earliest(stored, undefined) }));
  }

  timeBounds(stored: StoredTable, subtableIds?: readonly number[]): TimeSpan | undefined {
    const table = this.dataOf(stored);
    let { from, to } = table.span;
    if (subtableIds) {
      const { fresh } = table.selectRows({ subtableIds: ascending(subtableIds), span: ALL_TIME, newestOnly: true });
      const newest = subtableIds.reduce((latest, id) => Math.max(latest, table.filedThrough(id)), fresh.span.to);
      to = Math.min(to, newest);
    }
    return from <= to ? surely({ from, to }) : undefined;
  }

  subtables(stored: StoredTable, wantedIds?: readonly number[]): Sql {
    const table = this.dataOf(stored);
    const subtableIds = ascending(wantedIds);
    if (subtableIds?.length === 0) return noRows(table.shapes.subtables);
    const filed = this.filed(stored, 'subtables', subtableIds);
    return overlaid(table.shapes.subtables, filed, table.selectSubtables(subtableIds), this.supply);
  }

  subtableId({ database, table }: StoredTable, name: string): number | undefined {
    const entry = this.databaseNamed(database.name).contents.catalog.find(name);
    return entry && 'subtableId' in entry && entry.table.id === table.id ? entry.subtableId : undefined;
  }

  private dataOf({ database, table }: StoredTable): TableData {
    return this.databaseNamed(database.name).contents.table(table.id);
  }

  /** Rows past KEEP are hidden at once, though they are removed only now and then. */
  private earliest(stored: StoredTable, from: bigint | undefined): bigint | undefined {
    const oldestKept = this.databaseNamed(stored.database.name).contents.oldestKept();
    if (this.dataOf(stored).span.from > Number(oldestKept)) return from;
    return from === undefined || from < oldestKept ? oldestKept : from;
  }

  /** What the file has, in the table's present shape. It is one SELECT, since planning costs by the level. */
  private filed(
    stored: StoredTable,
    kind: keyof TableShapes,
    subtableIds: readonly number[] | undefined,
    otherConditions: readonly Sql[] = [],
  ): Sql {
    const { file } = this.databaseNamed(stored.database.name);
    const { shapes, filedDefinition, droppedIds } = this.dataOf(stored);
    const shape = shapes[kind];
    if (file === undefined || filedDefinition === undefined) return noRows(shape);
    const added = new Set(without(shape.fields, shapesOf(filedDefinition)[kind].fields));
    const columns = shape.fields.map((field) => (added.has(field) ? asNull(field) : field.name));
    const conditions = [...otherConditions];
    if (subtableIds) conditions.push(isAmong(subtableIds, this.supply));
    if (droppedIds.length > 0) conditions.push(sql`NOT (${isAmong(droppedIds, this.supply)})`);
    return sql`SELECT ${join(columns)} FROM ${file.name}.${shape.name}${whereClause(conditions)}`;
  }
}

function ascending(ids: readonly number[] | undefined): readonly number[] | undefined {
  return ids && [...new Set(ids)].sort((a, b) => a - b);
}
