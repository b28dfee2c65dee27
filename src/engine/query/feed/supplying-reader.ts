import type { Batch } from '../../../core/batch.js';
import { type ColumnSchema, MAX_COMMENT_BYTES } from '../../../core/schema.js';
import { BIGINT, type DataType, INT, UINT, varchar } from '../../../core/types.js';
import type { Cells } from '../../cells/cells.js';
import type { Reader, RowRange } from '../../compile/reader.js';
import * as names from '../../compile/stored-names.js';
import type { Sql } from '../../duckdb/sql.js';
import { type RowSource, Supply } from '../../duckdb/supplied-rows.js';
import { batchRowsFor } from '../../storage/scan/batch.js';
import type { StoredTable } from '../../storage/store.js';
import { Frame } from '../compute/frame.js';
import type { ScanTask } from '../compute/scanning.js';
import { batchesOfFrame, batchesOfTask, batchOfFrame, type TypedColumn } from './batches.js';
import type { Snapshot } from './snapshot.js';
import { definitionCells, idCells, tagCells } from './subtable-cells.js';

/** A call from DuckDB costs as much as thousands of rows do, so it gets this many usual batches at once. */
const BATCHES_PER_CALL = 4;
const SUBTABLES_PER_BATCH = 2048;
const SUBTABLE_ID = -1;

export interface NamedColumn extends TypedColumn {
  readonly name: Sql;
}

/** What a scan gives DuckDB, once it is ready. */
export interface Feed {
  readonly task: ScanTask;
  readonly expectedRows: number;
}

/** Supplies the rows of one DuckDB statement from a snapshot. It must be released once that has ended. */
export class SupplyingReader implements Reader {
  /** Whether `rows` or `subtables` was asked, which may give any number. */
  isUnbounded = false;
  /** DuckDB passes on only the words of a failure to give it rows. */
  failure: unknown;
  private readonly supply = new Supply();

  constructor(private readonly snapshot: Snapshot) {}

  rows(stored: StoredTable, range: RowRange, columns: readonly ColumnSchema[]): Sql {
    const view = this.snapshot.viewOf(stored);
    const ids = this.snapshot.subtableIds(stored, range.subtableIds);
    const source = view.source(ids, range);
    const task: ScanTask = {
      source,
      stored: new Map(columns.map(({ id }) => [id, id])),
      ofSubtables: new Map([[SUBTABLE_ID, idCells(new Int32Array(ids))]]),
      bounds: [],
      steps: [],
      batchRows: batchRowsFor(columns.map(({ type }) => type)),
      maxReadRows: Infinity,
    };
    const named = columns.map((column) => ({ id: column.id, type: column.type, name: names.storedName(column) }));
    const feed = { task, expectedRows: view.estimateRows(source) };
    this.isUnbounded = true;
    return this.ofScan([{ id: SUBTABLE_ID, type: UINT, name: names.SUBTABLE_ID }, ...named], () => feed);
  }

  subtables(stored: StoredTable, subtableIds?: readonly number[]): Sql {
    const view = this.snapshot.viewOf(stored).subtables;
    const ids = this.snapshot.subtableIds(stored, subtableIds);
    const column = (name: Sql, type: DataType, cellsOf: (ids: Int32Array) => Cells) => ({ name, type, cellsOf });
    const columns = [
      column(names.SUBTABLE_ID, UINT, idCells),
      column(names.SUBTABLE_NAME, varchar(0), (some) => definitionCells(view, 'name', some)),
      column(names.SUBTABLE_CREATED_AT, BIGINT, (some) => definitionCells(view, 'createdAt', some)),
      column(names.SUBTABLE_TTL_DAYS, INT, (some) => definitionCells(view, 'ttlDays', some)),
      column(names.SUBTABLE_COMMENT, varchar(MAX_COMMENT_BYTES), (some) => definitionCells(view, 'comment', some)),
      ...stored.table.tags.map((tag) =>
        column(names.storedName(tag), tag.type, (some) => tagCells(view, tag.id, some)),
      ),
    ];
    function* open(places: readonly number[]): Generator<Batch> {
      const wanted = places.map((id) => ({ id, type: columns[id].type }));
      for (let start = 0; start < ids.length; start += SUBTABLES_PER_BATCH) {
        const some = new Int32Array(ids.subarray(start, start + SUBTABLES_PER_BATCH));
        yield batchOfFrame(new Frame(some.length, (place) => columns[place].cellsOf(some)), wanted);
      }
    }
    this.isUnbounded = true;
    return this.supply.add({ columns, expectedRows: () => ids.length, open });
  }

  subtableId(stored: StoredTable, name: string): number | undefined {
    return this.snapshot.subtableId(stored, name);
  }

  /** `feed` is called only once the statement runs. */
  ofScan(columns: readonly NamedColumn[], feed: () => Feed): Sql {
    const open = (places: readonly number[]): Iterator<Batch> => {
      const { task } = feed();
      const wanted = places.map((place) => columns[place]);
      return this.watched(batchesOfTask({ ...task, batchRows: BATCHES_PER_CALL * task.batchRows }, wanted));
    };
    return this.supply.addInLists({ columns, expectedRows: () => feed().expectedRows, open });
  }

  /** `frame` is called only once the statement runs. */
  ofFrame(columns: readonly NamedColumn[], frame: () => Frame): Sql {
    const batchRows = batchRowsFor(columns.map(({ type }) => type));
    const open: RowSource['open'] = (places) => {
      const wanted = places.map((place) => columns[place]);
      return this.watched(batchesOfFrame(frame(), wanted, batchRows));
    };
    return this.supply.add({ columns, expectedRows: () => frame().rowCount, open });
  }

  release(): void {
    this.supply.release();
  }

  private *watched(batches: Iterable<Batch>): Generator<Batch> {
    try {
      yield* batches;
    } catch (error) {
      this.failure = error;
      throw error;
    }
  }
}
