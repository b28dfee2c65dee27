import { type Batch, rowCountOf } from '../../../core/batch.js';
import { NORMAL_TABLE_SUBTABLE } from '../../../core/schema.js';
import { sql } from '../../duckdb/sql.js';
import type { Supply } from '../../duckdb/supplied-rows.js';
import { select } from '../buffer/select.js';
import type { Database } from '../database.js';
import { earliestKept, filedSql } from '../filed.js';
import { SUBTABLE_ID } from '../layout.js';
import { within } from '../overlay-sql.js';
import type { RowRange, StoredTable } from '../reader.js';
import { type Field, ID_FIELD, namesOf, type TableShapes } from '../shapes.js';
import type { QueryPlan } from '../store.js';
import type { TableData } from '../table-data.js';
import { ALL_TIME, overlaps, roughly, surely } from '../time-span.js';
import { HeldRows } from './held-rows.js';
import { overlaid, tileOfBuffered, tileOfFiled } from './overlay.js';
import type { RowCache } from './row-cache.js';
import type { Stretch, Tile } from './tile.js';
import { gridFor, ROWS_PER_TILE, type Square } from './tiling.js';

/** With `newest` the range may have a start but no end, and with `subtables` neither. */
export interface HeldRange extends RowRange {
  readonly kind: keyof TableShapes;
  /** Of columns, or for `subtables` of tags. */
  readonly columnIds: readonly number[];
}

/** Runs a statement that is planned at the moment when it starts. */
export type ReadFile = (plan: (supply: Supply) => QueryPlan) => Promise<Batch[]>;

/** These bound the event loop's time for one read. */
const MAX_SUBTABLES = 20_000;
const MAX_SQUARES = 128;
/** Where rows lie unevenly, a square may have many more than the grid meant it to. */
const MAX_ROWS_PER_TILE = 4 * ROWS_PER_TILE;
/** Reckoned by the columns' declared lengths. */
const MAX_BYTES_PER_LOAD = 32 * 1024 * 1024;
/** Once packed. Timestamps take four, and readings one to eight. */
const TYPICAL_CELL_BYTES = 2;

/** One read, in the terms of the supertable or the family that has the rows. */
interface Read extends RowRange {
  readonly database: Database;
  readonly data: TableData;
  readonly kind: keyof TableShapes;
  readonly subtableIds: readonly number[];
  readonly fields: readonly Field[];
  readonly timeId: number | undefined;
}

/** Reads rows without DuckDB: from the buffer, and from the tiles that memory has of the file. */
export class MemoryReader {
  constructor(
    private readonly cache: RowCache,
    private readonly readFile: ReadFile,
  ) {}

  /** Exactly the rows that a `Reader` would give, or nothing. Tiles that it lacks are asked for. */
  read(database: Database, { table }: StoredTable, range: HeldRange): HeldRows | undefined {
    const { kind } = range;
    const home = database.contents.home(table.id);
    const { data } = home;
    const chosenIds = home.storedIds(range.subtableIds);
    if (table.hasCompositeKey || (chosenIds?.length ?? data.subtableLimit) > MAX_SUBTABLES) return undefined;

    const shape = data.shapes[kind];
    const fields = new Map(range.columnIds.map((id) => [id, home.storedField(id, kind)]));
    // The file holds these otherwise than a vector does.
    if ([...fields.values()].some(({ type }) => type.name === 'DECIMAL')) return undefined;
    const stretches = this.stretchesOf({
      database,
      data,
      kind,
      subtableIds: chosenIds ?? Array.from({ length: data.subtableLimit }, (_, id) => id),
      from: kind === 'subtables' ? undefined : earliestKept(database, data, range.from),
      to: range.to,
      fields: [...new Set([...shape.keys.slice(1), ...fields.values()])],
      timeId: shape.keys[1]?.id,
    });
    return stretches && new HeldRows(stretches, fields, table.kind === 'normal' ? NORMAL_TABLE_SUBTABLE : undefined);
  }

  private stretchesOf(read: Read): Stretch[] | undefined {
    const { data, kind, subtableIds, from, to, fields } = read;
    const tilesOf = this.filedTiles(read);
    if (tilesOf === undefined) return undefined;

    const buffer = kind === 'subtables' ? data.subtables : data.rows;
    const wanted = { subtableIds, span: kind === 'rows' ? roughly(read) : ALL_TIME, newestOnly: kind === 'newest' };
    const selection = select(buffer, wanted, () => -Infinity).fresh;
    const bufferedTile = selection.rowCount > 0 ? tileOfBuffered(selection, fields, read.timeId) : undefined;
    const isPartial = selection.partialFields(data.shapes[kind]).some((field) => fields.includes(field));

    const all: Stretch[] = [];
    for (const id of subtableIds) {
      let own = tilesOf(id).flatMap((tile) => tile.stretchOf(id, from, to) ?? []);
      const buffered = bufferedTile?.stretchOf(id, from, to);
      if (buffered) {
        const { stretches, overwrites } = overlaid(own, buffered);
        // DuckDB's overlay completes a row from the one that it overwrites.
        if (overwrites && isPartial) return undefined;
        own = kind === 'newest' ? stretches.slice(-1) : stretches;
      }
      for (const stretch of own) all.push(stretch);
    }
    return all;
  }

  /** For each subtable, the tiles that have its filed rows, in the order of time; or nothing if one is missing. */
  private filedTiles(read: Read): ((subtableId: number) => readonly Tile[]) | undefined {
    const { data, kind } = read;
    const tiling = data.tilings[kind];
    const slices = slicesOf(read);
    // A subtable with no rows in the file is filed through minus infinity.
    const from = Math.max(roughly(read).from, -Number.MAX_VALUE);
    const isFiled = (id: number): boolean => {
      return kind === 'subtables' ? id < data.filedSubtableLimit : data.filedThrough(id) >= from;
    };
    const bands = new Set(read.subtableIds.filter(isFiled).map((id) => tiling.bandOf(id)));
    if (bands.size * slices.count > MAX_SQUARES) return undefined;

    const tiles = new Map<number, Tile[]>();
    let isWhole = true;
    for (const band of bands) {
      const squares = Array.from({ length: slices.count }, (_, index) => tiling.squareAt(band, slices.first + index));
      const found = squares.flatMap((square) => this.tileIn(square, read) ?? []);
      isWhole &&= found.length === squares.length;
      tiles.set(band, found);
    }
    return isWhole ? (id) => tiles.get(tiling.bandOf(id)) ?? [] : undefined;
  }

  private tileIn(square: Square, read: Read): Tile | undefined {
    const { tile } = square;
    square.usedAt = performance.now();
    if (tile && read.fields.every(({ id }) => tile.columns.has(id))) return tile;
    const rowCount = read.kind === 'rows' ? read.data.filedRowCount : read.data.subtableCount;
    this.cache.ask(square, () => this.load(square, read), rowCount * read.fields.length * TYPICAL_CELL_BYTES);
    return undefined;
  }

  /** The columns that the square already has are read anew, so that all of a tile is of one snapshot. */
  private async load(square: Square, { database, data, kind, fields: asked, timeId }: Read): Promise<Tile | undefined> {
    let fields: Field[] = [];
    let maxRows = 0;
    const batches = await this.readFile((supply) => {
      const shape = data.shapes[kind];
      const isWanted = ({ id }: Field): boolean => asked.some((one) => one.id === id) || !!square.tile?.columns.has(id);
      fields = shape.fields.filter(isWanted);
      const rowBytes = fields.reduce((bytes, { type }) => bytes + type.length, ID_FIELD.type.length);
      maxRows = Math.min(MAX_ROWS_PER_TILE, Math.floor(MAX_BYTES_PER_LOAD / rowBytes));
      const inSquare = [sql`${SUBTABLE_ID} BETWEEN ${square.firstSubtable} AND ${square.lastSubtable}`];
      if (kind === 'rows') inSquare.push(...within(shape, square.span));
      const read = [ID_FIELD, ...fields];
      const rows = filedSql(database, data, kind, inSquare, supply);
      return {
        sql: sql`SELECT ${namesOf(read)} FROM (${rows}) LIMIT ${maxRows + 1}`,
        types: read.map(({ type }) => type),
      };
    });
    if (rowCountOf(batches) > maxRows) return undefined;
    return tileOfFiled(batches, fields, timeId);
  }
}

/** The slices of time in which the file may have rows of the read. */
function slicesOf(read: Read): { first: number; count: number } {
  const { data, kind } = read;
  if (kind !== 'rows') return { first: 0, count: 1 };
  if (!overlaps(data.filedSpan, roughly(read))) return { first: 0, count: 0 };
  const tiling = data.tilings.rows;
  tiling.fit(gridFor(data.filedRowCount / Math.max(1, data.subtableCount), data.filedSpan));
  const filed = surely(data.filedSpan);
  const first = tiling.sliceOf(read.from !== undefined && read.from > filed.from ? read.from : filed.from);
  const last = tiling.sliceOf(read.to !== undefined && read.to < filed.to ? read.to : filed.to);
  return { first, count: Math.max(0, last - first + 1) };
}
