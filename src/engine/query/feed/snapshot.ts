import type { TableView } from '../../storage/database/table-view.js';
import type { Store, StoredTable } from '../../storage/store.js';

/** The tables that one statement reads, each as it was when it was first asked for. It must be released. */
export class Snapshot {
  private readonly views = new Map<string, TableView>();

  constructor(readonly store: Store) {}

  viewOf(stored: StoredTable): TableView {
    const key = `${stored.table.id} ${stored.database.name}`;
    let view = this.views.get(key);
    if (view === undefined) {
      view = this.store.view(stored);
      this.views.set(key, view);
    }
    return view;
  }

  /** Undefined unless the table had a subtable of that name. */
  subtableId(stored: StoredTable, name: string): number | undefined {
    const entry = this.store.catalog.database(stored.database.name)?.find(name);
    if (entry === undefined || !('subtableId' in entry) || entry.table.id !== stored.table.id) return undefined;
    return this.viewOf(stored).subtables.definitionOf(entry.subtableId) && entry.subtableId;
  }

  /** Those of the ids that the table had, once each and in order; or all that it had. */
  subtableIds(stored: StoredTable, wanted: readonly number[] | undefined): Uint32Array {
    const { subtables } = this.viewOf(stored);
    if (wanted === undefined) return subtables.ids;
    return Uint32Array.from(new Set(wanted.filter((id) => subtables.definitionOf(id) !== undefined))).sort();
  }

  release(): void {
    for (const view of this.views.values()) view.release();
  }
}
