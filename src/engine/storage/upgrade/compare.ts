import { isDeepStrictEqual } from 'node:util';
import type { TableDefinition } from '../../catalog/definitions.js';
import { type Cells, gathered, sliced } from '../../cells/cells.js';
import { inScratch } from '../../cells/scratch.js';
import { type Sql, sql } from '../../duckdb/sql.js';
import type { Contents } from '../database/contents.js';
import type { OpenSegment } from '../files/segment.js';
import { batchRowsFor, nextPieces, PieceBatch } from '../scan/batch.js';
import { Scan } from '../scan/scan.js';
import { type OldCatalog, type OldTable, subtablesOf } from './old-catalog.js';
import type { OldFile } from './old-file.js';
import type { TableRows } from './old-rows.js';

// Each of these throws unless the new files, read as the store reads them, say what the old one does.

export async function compareCatalog(file: OldFile, old: OldCatalog, contents: Contents): Promise<void> {
  const { catalog } = contents;
  const definitions = Array.from(old.tables.values(), ({ definition }) => definition);
  const isSame = isDeepStrictEqual(
    [catalog.definition, catalog.nextTableId, [...catalog.views()], [...catalog.tables()]],
    [old.definition, old.nextTableId, old.views, definitions],
  );
  if (!isSame) throw difference('the definitions');
  for (const table of old.tables.values()) {
    if (!(await hasSameSubtables(file, table, contents))) throw difference(`the subtables of ${table.definition.name}`);
  }
}

/** The segments must have these rows of the table, and no others. */
export function compareRows(rows: TableRows, contents: Contents, segments: readonly OpenSegment[]): void {
  const { table, subtableIds, columns } = rows;
  const scan = scanOf(contents, table, Uint32Array.from(new Set(subtableIds)), segments);
  const batchRows = batchRowsFor(table.columns.map(({ type }) => type));
  let start = 0;
  for (let pieces = nextPieces(scan, batchRows); pieces.length > 0; pieces = nextPieces(scan, batchRows)) {
    const batch = new PieceBatch(pieces);
    const isAsOld = (cells: Cells, old: Cells): boolean => areSame(cells, sliced(old, start, start + batch.rowCount));
    inScratch(() => {
      const isPlaced = batch
        .places()
        .every((place, row) => scan.source.subtableIds[place] === subtableIds[start + row]);
      if (!isPlaced) throw difference(`the rows of ${table.name}`);
      table.columns.forEach(({ id, name }, place) => {
        const cells = place === 0 ? batch.times(id) : batch.stored(id);
        if (!isAsOld(cells, columns[place])) throw difference(`column ${name} of ${table.name}`);
      });
    });
    start += batch.rowCount;
  }
  if (start !== subtableIds.length) throw difference(`the rows of ${table.name}`);
}

/** Of all the segments together, so that no slice is missing, and none hides rows of another. */
export async function compareCounts(
  file: OldFile,
  old: OldCatalog,
  contents: Contents,
  segments: readonly OpenSegment[],
): Promise<void> {
  const counts = new Map(old.stored.map((stored) => [stored, 0]));
  for (const { definition: table, stored } of old.tables.values()) {
    const scan = scanOf(contents, table, contents.catalog.subtablesOf(table.id).ids, segments);
    let count = counts.get(stored) ?? 0;
    for (let piece = scan.next(); piece; piece = scan.next()) count += piece.end - piece.start;
    counts.set(stored, count);
  }
  for (const [{ definition }, count] of counts) {
    const rows = sql`rows_${definition.id} SEMI JOIN subtables_${definition.id} USING (sid)`;
    if (count === (await countOf(file, rows))) continue;
    throw difference(`the number of rows of ${definition.kind === 'normal' ? 'normal tables' : definition.name}`);
  }
}

async function hasSameSubtables(file: OldFile, old: OldTable, { catalog }: Contents): Promise<boolean> {
  const { definition: table, stored, subtable } = old;
  if (subtable) return isDeepStrictEqual(catalog.normalTable(table.id), subtable);
  const view = catalog.subtablesOf(table.id);
  for await (const { ids, definitions, tags } of subtablesOf(file, stored)) {
    const rows = Int32Array.from(ids);
    if (!definitions.every((definition, row) => isDeepStrictEqual(view.definitionOf(ids[row]), definition)))
      return false;
    if (!table.tags.every(({ id }, place) => areSame(gathered(view.tag(id), rows), tags[place]))) return false;
  }
  return (
    view.idLimit === stored.nextSubtableId && view.ids.length === (await countOf(file, sql`subtables_${table.id}`))
  );
}

function countOf(file: OldFile, rows: Sql): Promise<number> {
  return file.readNumber(sql`count(*)`, sql`FROM ${rows}`);
}

function scanOf(
  contents: Contents,
  table: TableDefinition,
  subtableIds: Uint32Array,
  segments: readonly OpenSegment[],
): Scan {
  return new Scan({ table: contents.keysOf(table), subtableIds, segments, buffers: [], deletions: [] });
}

/** Bit for bit. */
function areSame(a: Cells, b: Cells): boolean {
  if (a.numbers.length !== b.numbers.length) return false;
  for (let row = 0; row < a.numbers.length; row++) {
    const [x, y] = [a.numbers[row], b.numbers[row]];
    const isSame = a.texts && b.texts ? a.texts[x] === b.texts[y] : Object.is(x, y);
    if (!isSame || (a.rests?.[row] ?? 0) !== (b.rests?.[row] ?? 0)) return false;
  }
  return true;
}

function difference(what: string): Error {
  return new Error(`the new files differ from the old one in ${what}`);
}
