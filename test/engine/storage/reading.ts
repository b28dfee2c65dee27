import { valueAt } from '../../../src/core/batch.js';
import { gathered } from '../../../src/engine/cells/cells.js';
import { vectorOfCells } from '../../../src/engine/cells/vectors.js';
import { nextPieces, PieceBatch } from '../../../src/engine/storage/scan/batch.js';
import { Scan } from '../../../src/engine/storage/scan/scan.js';
import { reading } from '../../../src/engine/storage/scan/source.js';
import { DATABASE } from './model.js';

export function viewing(store, stored, work) {
  const view = store.view(stored);
  try {
    return work(view);
  } finally {
    view.release();
  }
}

export function* batchesIn(source, direction = 1) {
  const scan = new Scan(source, direction);
  for (let pieces = nextPieces(scan, 1000); pieces.length > 0; pieces = nextPieces(scan, 1000)) {
    yield new PieceBatch(pieces);
  }
}

/** The first column must be that of the times. */
export function vectorsOf(batch, columns) {
  return columns.map(({ id, type }, index) => vectorOfCells(index === 0 ? batch.times(id) : batch.stored(id), type));
}

const sourceOf = (view, { subtableIds = view.subtables.ids, from, to } = {}) =>
  view.source(Uint32Array.from(subtableIds), { from, to });

function rowsOf(ids, fields, vectors) {
  return Array.from(ids, (id, row) => [id, ...vectors.map((vector, i) => valueAt(vector, fields[i].type, row))]);
}

function rowsOfBatch(batch, source, columns) {
  const ids = batch.places().map((place) => source.subtableIds[place]);
  return rowsOf(ids, columns, vectorsOf(batch, columns));
}

/** Each row is its subtable's id and its columns, in the order in which the scan gives them. */
export function rowsIn(view, columns, range) {
  const source = sourceOf(view, range);
  return reading(view.keys, () => Array.from(batchesIn(source), (batch) => rowsOfBatch(batch, source, columns)).flat());
}

export function newestRowsIn(view, columns, subtableIds) {
  const source = sourceOf(view, { subtableIds });
  const scan = new Scan(source, -1);
  const rows = [];
  for (let piece = scan.next(); piece; piece = scan.next()) {
    rows.push(rowsOfBatch(new PieceBatch([piece]), source, columns).at(-1));
    scan.skipSubtable();
  }
  return rows;
}

export function subtablesIn({ subtables }, tags) {
  const ids = Int32Array.from(subtables.ids);
  const vectors = tags.map(({ id, type }) => vectorOfCells(gathered(subtables.tag(id), ids), type));
  return rowsOf(ids, tags, vectors);
}

/** All that a database holds, as `Model.dump` gives it. */
export function dump(store, database = DATABASE) {
  return Array.from(store.catalog.database(database.name).tables(), (table) =>
    viewing(store, { database, table }, (view) => [table, subtablesIn(view, table.tags), rowsIn(view, table.columns)]),
  );
}
