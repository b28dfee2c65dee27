import fs from 'node:fs';
import { join } from 'node:path';
import { MemoryCatalog } from '../../catalog/memory-catalog.js';
import type { DatabaseFolder } from '../folder/data-folder.js';
import { type Statement, statementsIn } from '../manifest/catalog-file.js';
import type { Manifest } from '../manifest/manifest.js';
import { CatalogLog } from './catalog-log.js';
import { Contents } from './contents.js';

/** What memory holds of the files that a manifest lists. It changes nothing on the disk. */
export async function loadContents(
  folder: DatabaseFolder,
  manifest: Manifest,
): Promise<{ contents: Contents; catalogLog: CatalogLog }> {
  const catalogLog = new CatalogLog();
  let contents: Contents | undefined;
  for (const [index, { name, size }] of manifest.catalog.entries()) {
    const bytes = await fs.promises.readFile(join(folder.path, name));
    if (bytes.length !== size) throw new Error(`${name} has ${bytes.length} bytes, and was written with ${size}`);
    for (const statement of statementsIn(bytes, name, folder.name)) {
      contents ??= newContents(statement, manifest.nextTableId);
      if (index > 0) catalogLog.note(statement, contents, name);
      contents.apply(statement);
    }
  }
  if (contents === undefined) throw new Error('its manifest lists no catalog');
  contents.lastRemoval = manifest.lastRemoval;
  contents.retireDeletions(manifest.segments, manifest.sequence);
  return { contents, catalogLog };
}

/** From a database's first statement. */
export function newContents({ changes: [creation] }: Statement, nextTableId = 0): Contents {
  if (creation?.kind !== 'defineDatabase') throw new Error('its files do not start with its creation');
  return new Contents(new MemoryCatalog(creation.definition, nextTableId));
}
