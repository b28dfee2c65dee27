import type { Vector } from '../core/batch.js';
import type { Followers } from '../core/followers.js';
import type { Catalog } from './catalog/catalog.js';
import type { Change } from './catalog/changes.js';

/** Tells the followers of the rows that a commit wrote to supertables. It copies none of them. */
export function announceWrites(changes: readonly Change[], catalog: Catalog, followers: Followers): void {
  for (const change of changes) {
    if (change.kind !== 'writeRows' || !followers.follows(change.database)) continue;
    const { tableId, subtableIds, columns } = change;
    const database = catalog.database(change.database);
    const table = database?.table(tableId);
    if (database === undefined || table?.kind !== 'supertable') continue;

    const fields = table.columns.filter(({ id }) => columns.has(id));
    followers.announce(change.database, {
      supertable: table.name,
      rows: { rowCount: subtableIds.length, fields, columns: fields.map(({ id }) => columns.get(id) as Vector) },
      subtableOf: (row) => database.subtableName(tableId, subtableIds[row]),
    });
  }
}
