import { SqlError } from '../../core/errors.js';
import type { Metric } from '../../core/metrics.js';
import type { DatabaseSchema, TableSchema } from '../../core/schema.js';
import type { Catalog } from '../catalog/catalog.js';
import type { Change } from '../catalog/changes.js';
import type { Databases } from './database/databases.js';
import { storeMetrics } from './database/metrics.js';
import { TableView } from './database/table-view.js';
import type { Chore, Upkeep } from './database/upkeep.js';
import { explainDisk } from './folder/disk.js';

export interface ChangePlan {
  readonly changes: readonly Change[];
}

export interface StoredTable {
  readonly database: DatabaseSchema;
  readonly table: TableSchema;
}

interface WriteBar {
  readonly database: string;
  readonly tableId: number;
  readonly lifted: Promise<unknown>;
}

/** The durable databases of a data folder. */
export class Store {
  readonly catalog: Catalog = {
    database: (name) => this.databases.find(name)?.database.contents.catalog,
    databases: () => this.databases.all().map(({ database }) => database.contents.catalog),
  };
  private readonly bars = new Set<WriteBar>();
  private onCommitted: ((changes: readonly Change[]) => void) | undefined;

  constructor(
    private readonly databases: Databases,
    readonly close: () => Promise<void>,
  ) {}

  /**
   * Resolves once the changes would survive the death of the process, and every later view has them. A deletion is
   * synced too. `plan` is called in the same step as its changes are made, so what it reads in the catalog still holds;
   * if they have to wait, it is called again. What it throws refuses the statement, and nothing is changed.
   */
  async commit<Plan extends ChangePlan>(plan: () => Plan): Promise<Plan> {
    let planned = plan();
    for (let bar = this.barTo(planned); bar; bar = this.barTo(planned)) {
      await bar.lifted;
      planned = plan();
    }
    const { changes } = planned;
    try {
      await this.databases.record(changes);
      for (const change of changes) {
        if (change.kind === 'writeRows') this.databases.shared.totals.rowsWritten += change.subtableIds.length;
        if (change.kind === 'deleteRows') await this.databases.find(change.database)?.sync();
      }
    } catch (error) {
      throw explainDisk(error);
    }
    this.onCommitted?.(changes);
    return planned;
  }

  /** Sets what is called with the changes of each commit, just before it resolves. */
  afterCommit(listener: (changes: readonly Change[]) => void): void {
    this.onCommitted = listener;
  }

  /** The table as it is now. Views that are taken in one step see the same statements. */
  view({ database: { name }, table }: StoredTable): TableView {
    const { database } = this.databases.require(name);
    const definition = database.contents.catalog.table(table.id);
    if (definition === undefined) throw new SqlError('tableNotFound', `Table ${table.name} does not exist`);
    return new TableView(database, definition);
  }

  /** Makes writes to the table wait from now until `work` has ended, so that what it finds there still holds. */
  async withoutWrites<Result>({ database, table }: StoredTable, work: () => Promise<Result>): Promise<Result> {
    let lift = (): void => {};
    const lifted = new Promise<void>((resolve) => {
      lift = resolve;
    });
    const bar = { database: database.name, tableId: table.id, lifted };
    this.bars.add(bar);
    try {
      return await work();
    } finally {
      this.bars.delete(bar);
      lift();
    }
  }

  /** To be told of what fails a read of a view, so that damage reaches the log and the metrics. */
  noteFailure(error: unknown): void {
    this.databases.shared.noteDamage(error);
  }

  /** Moves a database's buffered rows to its files, and empties its journal. */
  flush(name: string): Promise<void> {
    return this.maintain(name, 'flush', (upkeep) => upkeep.flush());
  }

  /** Does at once all the merging that can be done, most of which would happen by itself. */
  compact(name: string): Promise<void> {
    return this.maintain(name, 'merge', (upkeep) => upkeep.clear('thorough'));
  }

  /** Removes the rows past KEEP and the subtables past their TTL. It also happens by itself. */
  expire(name: string): Promise<void> {
    return this.maintain(name, 'expire', async (upkeep) => {
      await this.databases.dropExpiredSubtables(upkeep.database);
      await upkeep.clear('calm');
    });
  }

  metrics(): Promise<Metric[]> {
    return storeMetrics(this.databases);
  }

  private barTo({ changes }: ChangePlan): WriteBar | undefined {
    for (const bar of this.bars) {
      const isBarred = (change: Change): boolean =>
        change.kind === 'writeRows' && change.tableId === bar.tableId && change.database === bar.database;
      if (changes.some(isBarred)) return bar;
    }
    return undefined;
  }

  private async maintain(name: string, chore: Chore, work: (upkeep: Upkeep) => Promise<void>): Promise<void> {
    const upkeep = this.databases.require(name);
    await upkeep.onRequest(chore, () => work(upkeep));
  }
}
