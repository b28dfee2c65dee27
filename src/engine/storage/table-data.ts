import { type Value, type Vector, vectorOf } from '../../core/batch.js';
import type { TableSchema } from '../../core/schema.js';
import type { AlterSubtable, CreateSubtables, WriteRows } from '../catalog/changes.js';
import { grown } from './buffer/grow.js';
import { RowBuffer } from './buffer/row-buffer.js';
import { type Overlay, select, type Wanted } from './buffer/select.js';
import { Tiling } from './cache/tiling.js';
import { type Run, rowCountOf } from './file/records.js';
import { COMMENT_FIELD, CREATED_AT_FIELD, NAME_FIELD, shapesOf, type TableShapes, TTL_FIELD } from './shapes.js';
import { ALL_TIME, cover, NO_TIME, type RoughSpan } from './time-span.js';

/** Where the rows and the subtables of a supertable or a family lie: what is buffered, and what is known of the file. */
export class TableData {
  rows: RowBuffer;
  subtables: RowBuffer;
  subtableCount = 0;
  /** Above the id of every subtable that there ever was. */
  subtableLimit = 0;
  /** Subtables that are dropped, but may still be in the file. */
  droppedIds: readonly number[] = [];

  /** The table's definition in the file, if it is there yet. */
  filedDefinition: TableSchema | undefined;
  /** No subtable in the file has this id or a greater one. */
  filedSubtableLimit = 0;
  private filedRuns: readonly Run[] = [];
  /** Of its runs, which take no account of deletes. */
  filedSpan = NO_TIME;
  filedRowCount = 0;
  /** What the row cache has of the file. It must be forgotten wherever the file's content changes. */
  readonly tilings = { rows: new Tiling(), newest: new Tiling(), subtables: new Tiling() };
  /** By subtable: a rough time that none of its rows in the file is after. */
  private filedTimes = new Float64Array(0);

  constructor(public definition: TableSchema) {
    this.rows = new RowBuffer(this.shapes.rows.keys);
    this.subtables = new RowBuffer(this.shapes.subtables.keys);
  }

  get shapes(): TableShapes {
    return shapesOf(this.definition);
  }

  /** Whether the file has all that memory does. */
  get isFiled(): boolean {
    const changeCount = this.rows.rowCount + this.subtables.rowCount + this.droppedIds.length;
    return changeCount === 0 && this.definition === this.filedDefinition;
  }

  get runs(): readonly Run[] {
    return this.filedRuns;
  }

  set runs(runs: readonly Run[]) {
    this.filedRuns = runs;
    this.filedSpan = runs.reduce<RoughSpan>(cover, NO_TIME);
    this.filedRowCount = rowCountOf(runs);
  }

  /** No row lies outside it. */
  get span(): RoughSpan {
    return cover(this.filedSpan, this.rows.span);
  }

  filedThrough(subtableId: number): number {
    return subtableId < this.filedTimes.length ? this.filedTimes[subtableId] : -Infinity;
  }

  /** From now on, the subtable's buffered rows up to this time count as late. */
  noteFiled(subtableId: number, time: number): void {
    const known = this.filedTimes.length;
    if (subtableId >= known) this.filedTimes = grown(this.filedTimes, subtableId + 1).fill(-Infinity, known);
    this.filedTimes[subtableId] = Math.max(this.filedTimes[subtableId], time);
  }

  forgetTiles(): void {
    for (const tiling of Object.values(this.tilings)) tiling.forgetAll();
  }

  selectRows(wanted: Wanted): Overlay {
    return select(this.rows, wanted, (id) => this.filedThrough(id));
  }

  selectSubtables(subtableIds: Wanted['subtableIds']): Overlay {
    const wanted = { subtableIds, span: ALL_TIME, newestOnly: false };
    return select(this.subtables, wanted, (id) => (id < this.filedSubtableLimit ? 0 : -Infinity));
  }

  // Each of these returns how many bytes of memory it took.

  writeRows({ subtableIds, columns }: Pick<WriteRows, 'subtableIds' | 'columns'>): number {
    return this.rows.append(this.shapes.rows, subtableIds, columns);
  }

  createSubtables({ firstId, subtables, tags }: Omit<CreateSubtables, 'kind' | 'tableId'>): number {
    this.subtableCount += subtables.length;
    this.subtableLimit = firstId + subtables.length;
    const vectors = new Map(tags);
    for (const [field, key] of DEFINITION_FIELDS) {
      const cells = subtables.map((subtable) => subtable[key]);
      vectors.set(field.id, vectorOf(field.type, cells));
    }
    const ids = Uint32Array.from(subtables, (_, index) => firstId + index);
    return this.subtables.append(this.shapes.subtables, ids, vectors);
  }

  alterSubtable({ subtableId, tags, ttlDays, comment }: Omit<AlterSubtable, 'kind' | 'tableId'>): number {
    const cells = new Map<number, Value | undefined>(tags).set(TTL_FIELD.id, ttlDays).set(COMMENT_FIELD.id, comment);
    const vectors = new Map<number, Vector>();
    for (const { id, type } of this.shapes.subtables.values) {
      const cell = cells.get(id);
      if (cell !== undefined) vectors.set(id, vectorOf(type, [cell]));
    }
    return this.subtables.append(this.shapes.subtables, Uint32Array.of(subtableId), vectors);
  }

  dropSubtables(subtableIds: readonly number[]): number {
    for (const id of subtableIds) {
      this.rows.forget(id);
      this.subtables.forget(id);
    }
    this.forgetTiles();
    this.subtableCount -= subtableIds.length;
    this.droppedIds = this.droppedIds.concat(subtableIds);
    return Float64Array.BYTES_PER_ELEMENT * subtableIds.length;
  }
}

const DEFINITION_FIELDS = [
  [NAME_FIELD, 'name'],
  [CREATED_AT_FIELD, 'createdAt'],
  [TTL_FIELD, 'ttlDays'],
  [COMMENT_FIELD, 'comment'],
] as const;
