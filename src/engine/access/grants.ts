import { ErrorCode, SqlError } from '../../core/errors.js';
import type { Catalog, CatalogEntry, DatabaseCatalog } from '../catalog/catalog.js';
import { type Grant, type Identity, isSame } from './user.js';

/** What a grant on the entry would name: a subtable goes by its supertable. */
export function identityOf(entry: CatalogEntry): Identity {
  return entry.kind === 'view' ? entry.view : entry.table;
}

/** A grant dies with what it names, so a DROP need not change the users too, in a step that a crash could miss. */
export function isLive({ database, table }: Grant, catalog: Catalog): boolean {
  if (database === undefined) return true;
  let found: DatabaseCatalog | undefined;
  try {
    found = catalog.database(database.name);
  } catch (error) {
    // A damaged database may yet be restored.
    if (error instanceof SqlError && error.code === ErrorCode.fileDamaged) return true;
    throw error;
  }
  if (found === undefined || !isSame(database, found.definition)) return false;
  const entry = table && found.find(table.name);
  return isSame(table, entry && identityOf(entry));
}
