import { NORMAL_TABLE_SUBTABLE } from '../../core/schema.js';
import type { CatalogEntry, DatabaseCatalog } from './catalog.js';
import type { DatabaseDefinition, SubtableDefinition, TableDefinition, ViewDefinition } from './definitions.js';

interface Table {
  definition: TableDefinition;
  /** By id, with a hole for each one that was dropped. */
  readonly subtables: (Subtable | undefined)[];
  subtableCount: number;
  /** A normal table's one subtable. */
  own?: SubtableDefinition;
}

interface Subtable {
  readonly table: Table;
  readonly id: number;
  readonly name: string;
  readonly createdAt: number;
  ttlDays: number;
}

const MS_PER_DAY = 86_400_000;

/** The catalog of one database, as the store changes it. */
export class MemoryCatalog implements DatabaseCatalog {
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

  /** In the order of their creation, which is not that in which they are loaded. */
  tables(): Iterable<TableDefinition> {
    return Array.from(this.tablesById.values(), (table) => table.definition).sort((a, b) => a.id - b.id);
  }

  views(): Iterable<ViewDefinition> {
    return this.viewsByName.values();
  }

  normalTable(tableId: number): SubtableDefinition | undefined {
    return this.tablesById.get(tableId)?.own;
  }

  subtableName(tableId: number, subtableId: number): string | undefined {
    return this.tablesById.get(tableId)?.subtables[subtableId]?.name;
  }

  subtableCount(tableId: number): number {
    return this.tablesById.get(tableId)?.subtableCount ?? 0;
  }

  nextSubtableId(tableId: number): number {
    return this.tablesById.get(tableId)?.subtables.length ?? 0;
  }

  /** The ids of the subtables whose TTL has passed, by table. */
  expiredSubtables(now: number): Map<TableDefinition, number[]> {
    const expired = new Map<TableDefinition, number[]>();
    for (const { table, id, createdAt, ttlDays } of this.expiring) {
      if (createdAt + ttlDays * MS_PER_DAY > now) continue;
      const ids = expired.get(table.definition) ?? [];
      ids.push(id);
      expired.set(table.definition, ids);
    }
    return expired;
  }

  defineTable(definition: TableDefinition, nextSubtableId = 0): void {
    const table = this.tablesById.get(definition.id) ?? {
      definition,
      subtables: new Array(nextSubtableId),
      subtableCount: 0,
    };
    table.definition = definition;
    this.tablesById.set(definition.id, table);
    if (definition.kind === 'supertable') this.supertables.set(definition.name, table);
    this.nextTableId = Math.max(this.nextTableId, definition.id + 1);
  }

  dropTable(tableId: number): void {
    const table = this.require(tableId);
    this.dropSubtables(tableId, table.subtables.keys());
    if (table.definition.kind === 'supertable') this.supertables.delete(table.definition.name);
    this.tablesById.delete(tableId);
  }

  addSubtable(tableId: number, id: number, definition: SubtableDefinition): void {
    const table = this.require(tableId);
    const { name, createdAt, ttlDays } = definition;
    const subtable = { table, id, name, createdAt, ttlDays };
    table.subtables[id] = subtable;
    table.subtableCount++;
    this.subtables.set(name, subtable);
    if (ttlDays > 0) this.expiring.add(subtable);
    if (table.definition.kind === 'normal' && id === NORMAL_TABLE_SUBTABLE) table.own = definition;
  }

  alterSubtable(tableId: number, id: number, { ttlDays, comment }: Partial<SubtableDefinition>): void {
    const table = this.require(tableId);
    const subtable = table.subtables[id];
    if (subtable === undefined) throw new Error(`Table ${table.definition.name} has no subtable ${id}`);
    subtable.ttlDays = ttlDays ?? subtable.ttlDays;
    if (subtable.ttlDays > 0) this.expiring.add(subtable);
    else this.expiring.delete(subtable);
    if (table.own === undefined) return;
    table.own = {
      ...table.own,
      ttlDays: subtable.ttlDays,
      comment: comment === undefined ? table.own.comment : comment,
    };
  }

  dropSubtables(tableId: number, subtableIds: Iterable<number>): void {
    const table = this.require(tableId);
    for (const id of subtableIds) {
      const subtable = table.subtables[id];
      if (subtable === undefined) continue;
      table.subtables[id] = undefined;
      table.subtableCount--;
      this.subtables.delete(subtable.name);
      this.expiring.delete(subtable);
    }
  }

  defineView(view: ViewDefinition): void {
    this.viewsByName.set(view.name, view);
  }

  dropView(name: string): void {
    this.viewsByName.delete(name);
  }

  private require(tableId: number): Table {
    const table = this.tablesById.get(tableId);
    if (table === undefined) throw new Error(`Database ${this.definition.name} has no table ${tableId}`);
    return table;
  }
}
