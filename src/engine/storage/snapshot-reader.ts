import { type Sql, sql } from '../duckdb/sql.js';
import type { Supply } from '../duckdb/supplied-rows.js';
import type { Database } from './database.js';
import { earliestKept, filedSql } from './filed.js';
import { SUBTABLE_ID } from './layout.js';
import { isAmong, newerThanFiled, noRows, overlaid, unionAll, where, within } from './overlay-sql.js';
import type { Reader, RowRange, StoredTable } from './reader.js';
import type { TableShapes } from './shapes.js';
import type { TableData } from './table-data.js';
import { ALL_TIME, overlaps, roughly, surely, type TimeSpan } from './time-span.js';

/** Some or all of the subtables of a supertable or a family. */
interface Place {
  readonly database: Database;
  readonly data: TableData;
  readonly subtableIds: readonly number[] | undefined;
}

/** Builds SELECTs from the state of memory at this moment. They are right until the next commit to a file. */
export class SnapshotReader implements Reader {
  constructor(
    private readonly databaseNamed: (name: string) => Database,
    private readonly supply: Supply,
  ) {}

  rows(stored: StoredTable, range: RowRange): Sql {
    return this.select(stored, 'rows', range.subtableIds, (place) => {
      const { data, subtableIds } = place;
      const shape = data.shapes.rows;
      const times = { from: earliestKept(place.database, data, range.from), to: range.to };
      const span = roughly(times);
      if (!overlaps(span, data.span)) return noRows(shape);
      const overlay = data.selectRows({ subtableIds, span, newestOnly: false });
      const inRange = within(shape, times);
      const rows = overlaid(shape, this.filed(place, 'rows', inRange), overlay, this.supply);
      // The buffer picks its rows by their rough times.
      return overlay.fresh.rowCount + overlay.late.rowCount > 0 ? where(rows, inRange) : rows;
    });
  }

  newestRows(stored: StoredTable, wantedIds?: readonly number[]): Sql {
    return this.select(stored, 'newest', wantedIds, (place) => {
      const { data, subtableIds } = place;
      const shape = data.shapes.newest;
      const filed = this.filed(place, 'newest');
      const overlay = data.selectRows({ subtableIds, span: ALL_TIME, newestOnly: true });
      const newer = newerThanFiled(shape, filed, overlay, this.supply);
      const rows = newer ? unionAll([sql`FROM (${filed}) ANTI JOIN (${newer}) USING (${SUBTABLE_ID})`, newer]) : filed;
      return where(rows, within(shape, { from: earliestKept(place.database, data, undefined) }));
    });
  }

  timeBounds({ database, table }: StoredTable, wantedIds?: readonly number[]): TimeSpan | undefined {
    const home = this.databaseNamed(database.name).contents.home(table.id);
    const [data, subtableIds] = [home.data, home.storedIds(wantedIds)];
    let { from, to } = data.span;
    if (subtableIds) {
      const { fresh } = data.selectRows({ subtableIds, span: ALL_TIME, newestOnly: true });
      const newest = subtableIds.reduce((latest, id) => Math.max(latest, data.filedThrough(id)), fresh.span.to);
      to = Math.min(to, newest);
    }
    return from <= to ? surely({ from, to }) : undefined;
  }

  subtables(stored: StoredTable, wantedIds?: readonly number[]): Sql {
    return this.select(stored, 'subtables', wantedIds, (place) => {
      const overlay = place.data.selectSubtables(place.subtableIds);
      return overlaid(place.data.shapes.subtables, this.filed(place, 'subtables'), overlay, this.supply);
    });
  }

  subtableId({ database, table }: StoredTable, name: string): number | undefined {
    const entry = this.databaseNamed(database.name).contents.catalog.find(name);
    return entry && 'subtableId' in entry && entry.table.id === table.id ? entry.subtableId : undefined;
  }

  private select(
    stored: StoredTable,
    kind: keyof TableShapes,
    wantedIds: readonly number[] | undefined,
    build: (place: Place) => Sql,
  ): Sql {
    const database = this.databaseNamed(stored.database.name);
    const home = database.contents.home(stored.table.id);
    const [data, subtableIds] = [home.data, home.storedIds(wantedIds)];
    return home.present(
      subtableIds?.length === 0 ? noRows(data.shapes[kind]) : build({ database, data, subtableIds }),
      kind,
    );
  }

  private filed({ database, data, subtableIds }: Place, kind: keyof TableShapes, conditions: readonly Sql[] = []): Sql {
    const isChosen = subtableIds ? [isAmong(subtableIds, this.supply)] : [];
    return filedSql(database, data, kind, [...conditions, ...isChosen], this.supply);
  }
}
