import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import type { ResultSet } from '../../core/backend.js';
import type { Zone } from '../../core/time/zone.js';
import { spellerOf } from '../cell-text.js';
import { checkIsUnicode } from '../export/export.js';
import { replacing } from '../export/replacing.js';
import { taosFormat } from '../export/text-formats.js';

/** Writes a result as the taos shell's `>>` does, and resolves to the number of its rows. */
export async function saveResult(result: ResultSet, path: string, zone: Zone): Promise<number> {
  const format = taosFormat(result.columns);
  const spell = spellerOf(result, { zone, style: 'wallClock' });
  let rowCount = 0;
  async function* lines(): AsyncGenerator<string> {
    yield format.opening;
    for await (const batch of result.batches) {
      checkIsUnicode(result, batch);
      yield spell(batch).map(format.line).join('');
      rowCount += batch.rowCount;
    }
  }
  await replacing(path, (partial) => pipeline(lines(), createWriteStream(partial)));
  return rowCount;
}
