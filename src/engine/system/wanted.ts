import type { SystemRelation } from '../../core/schema.js';
import {
  type SystemState,
  type TableInDatabase,
  visibleSystemTables,
  visibleTables,
  type Wanted,
} from './system-table.js';

// The tables that a query of a system table can match, as far as its conditions on names tell.

export interface WantedTable extends TableInDatabase {
  /** Undefined for all. */
  readonly subtableIds?: readonly number[];
}

/** DuckDB takes milliseconds over each supertable in a statement, so those that cannot match are left out. */
export function wantedTables(state: SystemState, wanted: Wanted): WantedTable[] {
  return visibleTables(state).flatMap((stored) => {
    const { database, table } = stored;
    if (!admits(wanted, 'db_name', database.name) || !admits(wanted, 'stable_name', table.name)) return [];
    const names = wanted?.get('table_name');
    if (names === undefined) return [stored];
    const catalog = state.store.catalog.database(database.name);
    const subtableIds = [...new Set(names)].flatMap((name) => {
      const entry = catalog?.find(name);
      return entry?.kind === 'subtable' && entry.table.id === table.id ? [entry.subtableId] : [];
    });
    return subtableIds.length > 0 || names.includes(table.name) ? [{ ...stored, subtableIds }] : [];
  });
}

export function wantedSystemTables(state: SystemState, wanted: Wanted): SystemRelation[] {
  return visibleSystemTables(state).filter(({ database, name }) => {
    return admits(wanted, 'db_name', database.name) && admits(wanted, 'table_name', name);
  });
}

function admits(wanted: Wanted, column: string, value: string): boolean {
  return wanted?.get(column)?.includes(value) ?? true;
}

export function isSupertable({ table }: TableInDatabase): boolean {
  return table.kind === 'supertable';
}
