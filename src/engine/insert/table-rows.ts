import type { Vector } from '../../core/batch.js';
import type { ColumnSchema, TableSchema } from '../../core/schema.js';
import { ColumnValues, type KeyPart, type RowLayout } from '../../sql/insert/rows.js';
import type { Clock } from '../../sql/insert/timestamps.js';
import type { Name } from '../../sql/parse/statement-tree.js';
import type { DatabaseCatalog } from '../catalog/catalog.js';
import type { Change, WriteRows } from '../catalog/changes.js';
import { type Addressee, listedColumns, TBNAME } from './columns.js';
import { mergeRepeatedKeys, type Rows, type Run, timestampsOf } from './repeated-keys.js';
import { checkTimeRange } from './time-range.js';

/** The rows that list the same columns. */
export interface RowGroup {
  readonly index: number;
  readonly listed: readonly ColumnSchema[];
  readonly layout: RowLayout;
  rowCount: number;
}

/** What one statement writes to a normal table, or to all the subtables of a supertable. */
export class TableRows {
  private readonly groups = new Map<string, RowGroup>();
  private readonly runs: (Run & { readonly name: string })[] = [];
  private last: { names: readonly Name[] | undefined; addressee: Addressee; group: RowGroup } | undefined;

  constructor(
    readonly database: DatabaseCatalog,
    readonly table: TableSchema,
    readonly clock: Clock,
  ) {}

  groupFor(names: readonly Name[] | undefined, addressee: Addressee): RowGroup {
    const last = this.last;
    if (last !== undefined && last.names === names && last.addressee === addressee) return last.group;
    const { table } = this;
    const listed = names === undefined ? table.columns : listedColumns(names, table, addressee);
    const key = names === undefined ? '' : listed.map((column) => column.id).join();
    let group = this.groups.get(key);
    if (group === undefined) {
      group = { index: this.groups.size, listed, layout: listed.map((column) => this.valuesOf(column)), rowCount: 0 };
      this.groups.set(key, group);
    }
    this.last = { names, addressee, group };
    return group;
  }

  /** Says which subtable the group's latest rows belong to. */
  assign(group: RowGroup, rowCount: number, subtableId: number, name: string): void {
    this.runs.push({ group: group.index, from: group.rowCount, to: group.rowCount + rowCount, subtableId, name });
    group.rowCount += rowCount;
  }

  /** The writes hold each key once. */
  finish(): (Change & WriteRows)[] {
    const { table, database } = this;
    const groups = [...this.groups.values()].map(rowsOf);
    for (const { group, from, to, subtableId } of this.runs) {
      const { subtableIds } = groups[group];
      for (let row = from; row < to; row++) subtableIds[row] = subtableId;
    }
    groups.forEach((rows, group) => {
      checkTimeRange(timestampsOf(rows, table), database.definition, (row) => this.placeOf(group, row));
    });
    return mergeRepeatedKeys(groups, this.runs, table).map(({ subtableIds, columns }) => {
      return { kind: 'writeRows', database: database.definition.name, tableId: table.id, subtableIds, columns };
    });
  }

  private valuesOf(column: ColumnSchema): ColumnValues | undefined {
    const { columns, tags, hasCompositeKey } = this.table;
    if (column === TBNAME || tags.includes(column)) return undefined;
    let keyPart: KeyPart | undefined;
    if (column === columns[0]) keyPart = 'timestamp';
    else if (column === columns[1] && hasCompositeKey) keyPart = 'second';
    return new ColumnValues(column, keyPart, this.clock);
  }

  /** Rows are counted for each subtable, through the whole statement. */
  private placeOf(group: number, row: number): string {
    const index = this.runs.findIndex((run) => run.group === group && row < run.to);
    const { name, from } = this.runs[index];
    const earlier = this.runs.slice(0, index).filter((run) => run.name === name);
    return `row ${earlier.reduce((count, run) => count + run.to - run.from, row - from + 1)} of \`${name}\``;
  }
}

function rowsOf({ layout, rowCount }: RowGroup): Rows {
  const columns = new Map<number, Vector>();
  for (const values of layout) {
    if (values !== undefined) columns.set(values.column.id, values.builder.finish());
  }
  return { subtableIds: new Uint32Array(rowCount), columns };
}
