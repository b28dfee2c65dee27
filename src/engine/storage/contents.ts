import { convertPrecision } from '../../core/time/precision.js';
import type { Change } from '../catalog/changes.js';
import type { MemoryCatalog } from '../catalog/memory-catalog.js';
import { TableData } from './table-data.js';

const MS_PER_MINUTE = 60_000;

/** What memory holds of one database. A statement changes only this and the journal; a flush brings the file up. */
export class Contents {
  readonly tables = new Map<number, TableData>();
  /** The tables that differ from the file, dropped ones included. */
  readonly changed = new Set<TableData>();

  constructor(readonly catalog: MemoryCatalog) {}

  /** Rows before this are past KEEP. */
  oldestKept(): bigint {
    const { keepMinutes, precision } = this.catalog.definition;
    return convertPrecision(BigInt(Date.now() - keepMinutes * MS_PER_MINUTE), 'ms', precision);
  }

  table(tableId: number): TableData {
    const table = this.tables.get(tableId);
    if (table === undefined) throw new Error(`Database ${this.catalog.definition.name} has no table ${tableId}`);
    return table;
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
      case 'defineTable': {
        const table = this.tables.get(change.table.id) ?? new TableData(change.table);
        table.definition = change.table;
        catalog.defineTable(change.table);
        this.tables.set(change.table.id, table);
        this.changed.add(table);
        return 0;
      }
      default: {
        const table = this.table(change.tableId);
        this.changed.add(table);
        return this.applyToTable(table, change);
      }
    }
  }

  private applyToTable(table: TableData, change: Extract<Change, { tableId: number }>): number {
    const { catalog } = this;
    switch (change.kind) {
      case 'writeRows':
        return table.writeRows(change);
      case 'createSubtables':
        change.subtables.forEach((subtable, index) => {
          catalog.addSubtable(change.tableId, change.firstId + index, subtable);
        });
        return table.createSubtables(change);
      case 'alterSubtable':
        catalog.alterSubtable(change.tableId, change.subtableId, change);
        return table.alterSubtable(change);
      case 'dropSubtables':
        catalog.dropSubtables(change.tableId, change.subtableIds);
        return table.dropSubtables(change.subtableIds);
      case 'dropTable':
        catalog.dropTable(change.tableId);
        this.tables.delete(change.tableId);
        return 0;
    }
  }
}
