import { vectorOf } from '../../core/batch.js';
import { NORMAL_TABLE_SUBTABLE } from '../../core/schema.js';
import type { Cells } from '../cells/cells.js';
import { cellsOfVector } from '../cells/vectors.js';
import type { CatalogEntry, DatabaseCatalog } from './catalog.js';
import type { AlterSubtable, CatalogChange, CreateSubtables } from './changes.js';
import type { DatabaseDefinition, SubtableDefinition, TableDefinition, ViewDefinition } from './definitions.js';
import { Subtables, type SubtableView } from './subtables.js';

interface Table {
  definition: TableDefinition;
  readonly subtables: Subtables;
}

interface Subtable {
  readonly table: Table;
  readonly id: number;
}

const MS_PER_DAY = 86_400_000;

/** The catalog of one database, as the store changes it. */
export class MemoryCatalog implements DatabaseCatalog {
  /** In the order of their ids, which is that of their creation. */
  private readonly tablesById = new Map<number, Table>();
  private readonly supertables = new Map<string, Table>();
  /** A normal table is here too, as its one subtable. */
  private readonly subtables = new Map<string, Subtable>();
  private readonly expiring = new Set<Subtable>();
  private readonly viewsByName = new Map<string, ViewDefinition>();

  constructor(
    public definition: DatabaseDefinition,
    public nextTableId = 0,
  ) {}

  find(name: string): CatalogEntry | undefined {
    const subtable = this.subtables.get(name);
    if (subtable) {
      const table = subtable.table.definition;
      return { kind: table.kind === 'normal' ? 'normal' : 'subtable', table, subtableId: subtable.id };
    }
    const supertable = this.supertables.get(name);
    if (supertable) return { kind: 'supertable', table: supertable.definition };
    const view = this.viewsByName.get(name);
    return view && { kind: 'view', view };
  }

  *names(): Iterable<string> {
    yield* this.supertables.keys();
    yield* this.viewsByName.keys();
    yield* this.subtables.keys();
  }

  tables(): Iterable<TableDefinition> {
    return Array.from(this.tablesById.values(), (table) => table.definition);
  }

  table(tableId: number): TableDefinition | undefined {
    return this.tablesById.get(tableId)?.definition;
  }

  views(): Iterable<ViewDefinition> {
    return this.viewsByName.values();
  }

  subtablesOf(tableId: number): SubtableView {
    return this.require(tableId).subtables.view();
  }

  normalTable(tableId: number): SubtableDefinition | undefined {
    const table = this.tablesById.get(tableId);
    return table?.definition.kind === 'normal' ? table.subtables.get(NORMAL_TABLE_SUBTABLE) : undefined;
  }

  subtableName(tableId: number, subtableId: number): string | undefined {
    return this.tablesById.get(tableId)?.subtables.get(subtableId)?.name;
  }

  subtableCount(tableId: number): number {
    return this.tablesById.get(tableId)?.subtables.count ?? 0;
  }

  nextSubtableId(tableId: number): number {
    return this.tablesById.get(tableId)?.subtables.idLimit ?? 0;
  }

  /** The ids of the subtables whose TTL has passed, by table. */
  expiredSubtables(now: number): Map<TableDefinition, number[]> {
    const expired = new Map<TableDefinition, number[]>();
    for (const { table, id } of this.expiring) {
      const { createdAt, ttlDays } = table.subtables.get(id) as SubtableDefinition;
      if (createdAt + ttlDays * MS_PER_DAY > now) continue;
      const ids = expired.get(table.definition) ?? [];
      ids.push(id);
      expired.set(table.definition, ids);
    }
    return expired;
  }

  apply(change: CatalogChange): void {
    switch (change.kind) {
      case 'defineDatabase':
        this.definition = change.definition;
        break;
      case 'defineView':
        this.viewsByName.set(change.view.name, change.view);
        break;
      case 'dropView':
        this.viewsByName.delete(change.name);
        break;
      case 'defineTable':
        this.defineTable(change.table);
        break;
      case 'dropTable':
        this.dropTable(this.require(change.tableId));
        break;
      case 'createSubtables':
        this.createSubtables(change);
        break;
      case 'alterSubtable':
        this.alterSubtable(change);
        break;
      case 'dropSubtables':
        for (const id of change.subtableIds) this.dropSubtable(this.require(change.tableId), id);
    }
  }

  private defineTable(definition: TableDefinition): void {
    const table = this.tablesById.get(definition.id) ?? { definition, subtables: new Subtables() };
    table.definition = definition;
    table.subtables.keepTags(definition.tags.map(({ id }) => id));
    this.tablesById.set(definition.id, table);
    if (definition.kind === 'supertable') this.supertables.set(definition.name, table);
    this.nextTableId = Math.max(this.nextTableId, definition.id + 1);
  }

  private dropTable(table: Table): void {
    for (let id = 0; id < table.subtables.idLimit; id++) this.forgetName(table, id);
    if (table.definition.kind === 'supertable') this.supertables.delete(table.definition.name);
    this.tablesById.delete(table.definition.id);
  }

  private createSubtables({ tableId, firstId, subtables, tags }: CreateSubtables): void {
    const table = this.require(tableId);
    const cells = new Map(Array.from(tags, ([id, vector]) => [id, cellsOfVector(vector, subtables.length)]));
    table.subtables.add(firstId, subtables, cells);
    subtables.forEach(({ name, ttlDays }, index) => {
      const subtable = { table, id: firstId + index };
      this.subtables.set(name, subtable);
      if (ttlDays > 0) this.expiring.add(subtable);
    });
  }

  private alterSubtable({ tableId, subtableId, tags, ttlDays, comment }: AlterSubtable): void {
    const table = this.require(tableId);
    const old = table.subtables.get(subtableId);
    if (old === undefined) throw new Error(`Table ${table.definition.name} has no subtable ${subtableId}`);
    const altered = { ...old, ttlDays: ttlDays ?? old.ttlDays, comment: comment === undefined ? old.comment : comment };
    const cells = new Map<number, Cells>();
    for (const { id, type } of table.definition.tags) {
      const value = tags?.get(id);
      if (value !== undefined) cells.set(id, cellsOfVector(vectorOf(type, [value]), 1));
    }
    table.subtables.alter(subtableId, altered, cells);
    const subtable = this.subtables.get(old.name) as Subtable;
    if (altered.ttlDays > 0) this.expiring.add(subtable);
    else this.expiring.delete(subtable);
  }

  private dropSubtable(table: Table, id: number): void {
    if (this.forgetName(table, id)) table.subtables.drop(id);
  }

  /** Returns whether there was such a subtable. */
  private forgetName(table: Table, id: number): boolean {
    const name = table.subtables.get(id)?.name;
    if (name === undefined) return false;
    this.expiring.delete(this.subtables.get(name) as Subtable);
    return this.subtables.delete(name);
  }

  private require(tableId: number): Table {
    const table = this.tablesById.get(tableId);
    if (table === undefined) throw new Error(`Database ${this.definition.name} has no table ${tableId}`);
    return table;
  }
}
