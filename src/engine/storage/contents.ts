import type { TableSchema } from '../../core/schema.js';
import { convertPrecision } from '../../core/time/precision.js';
import type { Change } from '../catalog/changes.js';
import type { TableDefinition } from '../catalog/definitions.js';
import type { MemoryCatalog } from '../catalog/memory-catalog.js';
import { familyName, newFamily } from './family.js';
import { type Home, MemberHome, SupertableHome } from './homes.js';
import { Summaries } from './summaries.js';
import { TableData } from './table-data.js';

const MS_PER_MINUTE = 60_000;

/** What memory holds of one database. A statement changes only this and the journal; a flush brings the file up. */
export class Contents {
  /** The supertables and the families of normal tables, by id. */
  readonly tables = new Map<number, TableData>();
  /** Those that differ from the file, dropped ones included. */
  readonly changed = new Set<TableData>();
  private readonly families = new Map<string, TableData>();
  private readonly homes = new Map<number, Home>();
  private readonly summaries = new Map<number, Summaries>();

  constructor(readonly catalog: MemoryCatalog) {}

  /** Rows before this are past KEEP. */
  oldestKept(): bigint {
    const { keepMinutes, precision } = this.catalog.definition;
    return convertPrecision(BigInt(Date.now() - keepMinutes * MS_PER_MINUTE), 'ms', precision);
  }

  home(tableId: number): Home {
    const home = this.homes.get(tableId);
    if (home === undefined) throw new Error(`Database ${this.catalog.definition.name} has no table ${tableId}`);
    return home;
  }

  summariesOf(tableId: number): Summaries {
    const summaries = this.summaries.get(tableId) ?? new Summaries(this.catalog.definition.precision);
    this.summaries.set(tableId, summaries);
    return summaries;
  }

  /** To be called when rows have been removed from a table, or from any. */
  forgetSummaries(tableId?: number): void {
    for (const id of tableId === undefined ? this.summaries.keys() : [tableId]) {
      this.summaries.get(id)?.forgetAll();
      this.summaries.delete(id);
    }
  }

  isDropped(table: TableData): boolean {
    return !this.tables.has(table.definition.id);
  }

  /** Whether the file has tables or subtables that are dropped. */
  hasFiledDrops(): boolean {
    for (const table of this.changed) {
      if (table.filedDefinition && (table.droppedIds.length > 0 || this.isDropped(table))) return true;
    }
    return false;
  }

  /** Adds a supertable or a family. */
  addData(definition: TableSchema): TableData {
    const data = new TableData(definition);
    this.tables.set(definition.id, data);
    if (definition.kind === 'normal') this.families.set(definition.name, data);
    return data;
  }

  addTable(table: TableDefinition, data: TableData): void {
    const isNormal = table.kind === 'normal';
    this.homes.set(table.id, isNormal ? new MemberHome(data, table) : new SupertableHome(data));
    this.catalog.defineTable(table, isNormal ? 0 : data.subtableLimit);
  }

  /** Returns by how many bytes the buffers grew. */
  apply(change: Change): number {
    const { catalog } = this;
    switch (change.kind) {
      case 'defineDatabase':
        catalog.definition = change.definition;
        return 0;
      case 'dropDatabase':
        throw new Error('A database is dropped by a statement of its own');
      case 'defineView':
        catalog.defineView(change.view);
        return 0;
      case 'dropView':
        catalog.dropView(change.name);
        return 0;
      case 'defineTable':
        return this.defineTable(change.table);
      default: {
        const home = this.home(change.tableId);
        this.changed.add(home.data);
        return this.applyToTable(home, change);
      }
    }
  }

  private defineTable(table: TableDefinition): number {
    const home = this.homes.get(table.id);
    if (home) {
      this.changed.add(home.data);
      this.catalog.defineTable(table);
      return home.define(table);
    }
    const data =
      table.kind === 'normal'
        ? (this.families.get(familyName(table)) ?? this.addData(newFamily(table)))
        : this.addData(table);
    this.changed.add(data);
    this.addTable(table, data);
    return 0;
  }

  private applyToTable(home: Home, change: Extract<Change, { tableId: number }>): number {
    const { catalog } = this;
    switch (change.kind) {
      case 'writeRows': {
        const growth = home.writeRows(change);
        const { times, rowCount } = home.data.rows;
        this.summaries.get(change.tableId)?.forgetTimes(times.subarray(rowCount - change.subtableIds.length, rowCount));
        return growth;
      }
      case 'createSubtables':
        change.subtables.forEach((subtable, index) => {
          catalog.addSubtable(change.tableId, change.firstId + index, subtable);
        });
        return home.createSubtables(change);
      case 'alterSubtable':
        catalog.alterSubtable(change.tableId, change.subtableId, change);
        return home.alterSubtable(change);
      case 'dropSubtables':
        this.forgetSummaries(change.tableId);
        catalog.dropSubtables(change.tableId, change.subtableIds);
        return home.data.dropSubtables(home.storedIds(change.subtableIds) ?? []);
      case 'dropTable':
        this.forgetSummaries(change.tableId);
        catalog.dropTable(change.tableId);
        this.homes.delete(change.tableId);
        return this.dropData(home);
    }
  }

  private dropData(home: Home): number {
    const { data } = home;
    const members = home.storedIds(undefined);
    if (members && data.subtableCount > members.length) return data.dropSubtables(members);
    this.tables.delete(data.definition.id);
    if (members) this.families.delete(data.definition.name);
    return 0;
  }
}
