import { type Cells, cellsOf } from '../cells/cells.js';
import type { SubtableDefinition } from './definitions.js';
import { TagColumn } from './tag-column.js';

const NO_CELLS = cellsOf(new Float64Array(0));

/** The subtables of one table as they were at one moment. A normal table has one. */
export class SubtableView {
  constructor(
    /** Ascending. */
    readonly ids: Uint32Array,
    /** Above every id that there has been. */
    readonly idLimit: number,
    private readonly definitions: readonly (SubtableDefinition | undefined)[],
    private readonly tags: ReadonlyMap<number, TagColumn>,
  ) {}

  definitionOf(id: number): SubtableDefinition | undefined {
    return id < this.idLimit ? this.definitions[id] : undefined;
  }

  /** By subtable id. */
  tag(tagId: number): Cells {
    return this.tags.get(tagId)?.cells ?? NO_CELLS;
  }

  /** In order, the ids of all the subtables whose tag has the value, and for a 64-bit integer perhaps of others. */
  idsWithTag(tagId: number, value: Cells): number[] {
    return (this.tags.get(tagId)?.idsWith(value) ?? []).filter((id) => this.definitionOf(id) !== undefined);
  }
}

/**
 * The subtables of one table, with their tags in columns. A view costs nothing: new subtables only follow those that
 * it has, and any other change first copies what a view may be reading.
 */
export class Subtables {
  count = 0;
  /** By id, with a hole for each one that was dropped. */
  private definitions: (SubtableDefinition | undefined)[] = [];
  private tags = new Map<number, TagColumn>();
  /** With room to spare after the first `count`. Undefined after a drop, until it is needed. */
  private ids: Uint32Array | undefined = new Uint32Array(1);
  private lastView: SubtableView | undefined;
  private isViewed = false;

  get idLimit(): number {
    return this.definitions.length;
  }

  get(id: number): SubtableDefinition | undefined {
    return this.definitions[id];
  }

  view(): SubtableView {
    this.isViewed = true;
    this.lastView ??= new SubtableView(this.liveIds(), this.idLimit, this.definitions, this.tags);
    return this.lastView;
  }

  /** `tags` has a row for each. With none to add, it only keeps the ids below `firstId` from being used. */
  add(firstId: number, definitions: readonly SubtableDefinition[], tags: ReadonlyMap<number, Cells>): void {
    this.lastView = undefined;
    while (this.definitions.length < firstId) this.definitions.push(undefined);
    if (this.ids && this.count + definitions.length > this.ids.length) {
      const ids = new Uint32Array(2 * (this.count + definitions.length));
      ids.set(this.ids);
      this.ids = ids;
    }
    for (const definition of definitions) {
      if (this.ids) this.ids[this.count] = this.definitions.length;
      this.definitions.push(definition);
      this.count++;
    }
    for (const [tagId, cells] of tags) {
      const column = this.columnFor(tagId);
      for (let row = 0; row < definitions.length; row++) column.set(firstId + row, cells, row);
    }
  }

  /** `tags` has one row. */
  alter(id: number, definition: SubtableDefinition, tags: ReadonlyMap<number, Cells>): void {
    this.leaveViews();
    this.definitions[id] = definition;
    for (const [tagId, cells] of tags) this.columnFor(tagId).set(id, cells, 0);
  }

  drop(id: number): void {
    this.leaveViews();
    this.definitions[id] = undefined;
    this.ids = undefined;
    this.count--;
  }

  keepTags(tagIds: readonly number[]): void {
    this.lastView = undefined;
    if ([...this.tags.keys()].every((id) => tagIds.includes(id))) return;
    this.leaveViews();
    this.tags = new Map([...this.tags].filter(([id]) => tagIds.includes(id)));
  }

  private liveIds(): Uint32Array {
    if (this.ids === undefined) {
      this.ids = new Uint32Array(this.count);
      for (let id = 0, at = 0; at < this.count; id++) if (this.definitions[id]) this.ids[at++] = id;
    }
    return this.ids.subarray(0, this.count);
  }

  private columnFor(tagId: number): TagColumn {
    const column = this.tags.get(tagId) ?? new TagColumn();
    this.tags.set(tagId, column);
    return column;
  }

  private leaveViews(): void {
    this.lastView = undefined;
    if (!this.isViewed) return;
    this.isViewed = false;
    this.definitions = this.definitions.slice();
    const ids = this.liveIds();
    this.tags = new Map(Array.from(this.tags, ([id, column]) => [id, column.copyFor(ids)]));
  }
}
