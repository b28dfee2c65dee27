import { NORMAL_TABLE_SUBTABLE } from '../../../core/schema.js';
import type { CatalogChange, CreateSubtables } from '../../catalog/changes.js';
import type { TableDefinition } from '../../catalog/definitions.js';
import { sliced } from '../../cells/cells.js';
import { vectorOfCells } from '../../cells/vectors.js';
import { encodeStatement } from '../manifest/catalog-file.js';
import type { MakeFile } from '../manifest/file-set.js';
import type { ListedFile } from '../manifest/manifest.js';
import { type OldCatalog, type OldSubtables, subtablesOf } from './old-catalog.js';
import type { OldFile } from './old-file.js';

export function writeCatalog(file: OldFile, catalog: OldCatalog, makeFile: MakeFile): Promise<ListedFile> {
  const database = catalog.definition.name;
  return makeFile('catalog', async (target, name) => {
    let size = 0;
    for await (const changes of statementsOf(file, catalog)) {
      const bytes = encodeStatement({ sequence: 0, changes: changes.map((change) => ({ database, ...change })) });
      await target.writeFile(bytes);
      size += bytes.length;
    }
    return { name, size };
  });
}

/** The changes that make the catalog anew. */
async function* statementsOf(file: OldFile, catalog: OldCatalog): AsyncGenerator<CatalogChange[]> {
  yield [{ kind: 'defineDatabase', definition: catalog.definition }];
  for (const view of catalog.views) yield [{ kind: 'defineView', view }];
  for (const { definition: table, stored, subtable } of catalog.tables.values()) {
    const definition = { kind: 'defineTable', table } as const;
    const creation = { kind: 'createSubtables', tableId: table.id, tags: new Map() } as const;
    if (subtable) {
      yield [definition, { ...creation, firstId: NORMAL_TABLE_SUBTABLE, subtables: [subtable] }];
      continue;
    }
    yield [definition];
    for await (const subtables of subtablesOf(file, stored)) yield creationsOf(table, subtables);
    // The ids of the last subtables stay taken even if those were dropped.
    yield [{ ...creation, firstId: stored.nextSubtableId, subtables: [] }];
  }
}

/** One for each run of consecutive ids. */
function creationsOf(table: TableDefinition, { ids, definitions, tags }: OldSubtables): CreateSubtables[] {
  const starts = [...ids.keys()].filter((row) => ids[row] !== ids[row - 1] + 1);
  return starts.map((start, run) => {
    const end = starts[run + 1] ?? ids.length;
    return {
      kind: 'createSubtables',
      tableId: table.id,
      firstId: ids[start],
      subtables: definitions.slice(start, end),
      tags: new Map(
        table.tags.map(({ id, type }, place) => [id, vectorOfCells(sliced(tags[place], start, end), type)]),
      ),
    };
  });
}
