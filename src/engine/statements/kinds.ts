import type { CatalogEntry } from '../catalog/catalog.js';

/** What messages call each kind of thing that has a name in a database. */
export const KIND_NAMES: Readonly<Record<CatalogEntry['kind'], string>> = {
  supertable: 'supertable',
  subtable: 'subtable',
  normal: 'normal table',
  view: 'view',
};

/** The start of a refusal, as in "`t` is a view". */
export function whatItIs(name: string, { kind }: CatalogEntry): string {
  return `\`${name}\` is a ${KIND_NAMES[kind]}`;
}
