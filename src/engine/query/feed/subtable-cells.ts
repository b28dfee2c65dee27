import type { SubtableDefinition } from '../../catalog/definitions.js';
import type { SubtableView } from '../../catalog/subtables.js';
import { CellsBuilder } from '../../cells/builder.js';
import { byteString, type Cells, cellsOf, gathered } from '../../cells/cells.js';

// What the catalog has of some subtables, a row for each id.

export function idCells(ids: Int32Array): Cells {
  return cellsOf(new Float64Array(ids));
}

export function tagCells(view: SubtableView, tagId: number, ids: Int32Array): Cells {
  return gathered(view.tag(tagId), ids);
}

export function definitionCells(view: SubtableView, field: keyof SubtableDefinition, ids: Int32Array): Cells {
  const cells = new CellsBuilder(new Float64Array(ids.length));
  for (let row = 0; row < ids.length; row++) {
    if (row > 0 && ids[row] === ids[row - 1]) {
      cells.addNumber(cells.numbers[row - 1]);
      continue;
    }
    const value = view.definitionOf(ids[row])?.[field] ?? Number.NaN;
    cells.addNumber(typeof value === 'string' ? cells.placeOf(byteString(value)) : value);
  }
  return cells.cells();
}
