import type { CatalogEntry } from '../catalog/catalog.js';

/** What messages call each kind of thing that has a name in a database. */
export const KIND_NAMES: Readonly<Record<CatalogEntry['kind'], string>> = {
  supertable: 'supertable',
  subtable: 'subtable',
  normal: 'normal table',
  view: 'view',
};
