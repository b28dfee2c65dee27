import { vectorOf } from '../../core/batch.js';
import { type ColumnSchema, NORMAL_TABLE_SUBTABLE } from '../../core/schema.js';
import type { AlterSubtable, CreateSubtables, WriteRows } from '../catalog/changes.js';
import type { TableDefinition } from '../catalog/definitions.js';
import { join, type Sql, sql } from '../duckdb/sql.js';
import { admit, DEFINITION_TAG } from './family.js';
import { SUBTABLE_ID, storedName } from './layout.js';
import { type Field, fieldWithId, shapesOf, type TableShapes } from './shapes.js';
import type { TableData } from './table-data.js';

/** Where a user's table is stored, and how its subtables and columns are known there. */
export interface Home {
  readonly data: TableData;
  /** Each change returns how many bytes of memory it took. */
  define(table: TableDefinition): number;
  createSubtables(change: CreateSubtables): number;
  alterSubtable(change: AlterSubtable): number;
  writeRows(change: WriteRows): number;
  /** The stored ids of some subtables, or of all. They are ascending and distinct, and undefined is all of `data`. */
  storedIds(subtableIds: readonly number[] | undefined): readonly number[] | undefined;
  /** The field of `data` that has a column, or for `subtables` a tag. */
  storedField(id: number, kind: keyof TableShapes): Field;
  /** Turns a SELECT of `data`'s fields into one of the table's. */
  present(select: Sql, kind: keyof TableShapes): Sql;
  /** Turns a SELECT of the table's keys into one of `data`'s. */
  storedKeys(select: Sql): Sql;
}

export class SupertableHome implements Home {
  constructor(readonly data: TableData) {}

  define(table: TableDefinition): number {
    this.data.definition = table;
    return 0;
  }

  createSubtables(change: CreateSubtables): number {
    return this.data.createSubtables(change);
  }

  alterSubtable(change: AlterSubtable): number {
    return this.data.alterSubtable(change);
  }

  writeRows(change: WriteRows): number {
    return this.data.writeRows(change);
  }

  storedIds(subtableIds: readonly number[] | undefined): readonly number[] | undefined {
    return subtableIds && [...new Set(subtableIds)].sort((a, b) => a - b);
  }

  storedField(id: number, kind: keyof TableShapes): Field {
    return fieldWithId(this.data.shapes[kind], id);
  }

  present(select: Sql): Sql {
    return select;
  }

  storedKeys(select: Sql): Sql {
    return select;
  }
}

/** A normal table, as a member of its family. */
export class MemberHome implements Home {
  private columns: ReadonlyMap<number, ColumnSchema>;

  constructor(
    readonly data: TableData,
    private table: TableDefinition,
  ) {
    this.columns = this.join();
  }

  define(table: TableDefinition): number {
    this.table = table;
    this.columns = this.join();
    return this.data.alterSubtable({
      subtableId: table.id,
      tags: new Map([[DEFINITION_TAG.id, JSON.stringify(table)]]),
    });
  }

  createSubtables({ subtables }: CreateSubtables): number {
    const definition = vectorOf(DEFINITION_TAG.type, [JSON.stringify(this.table)]);
    const tags = new Map([[DEFINITION_TAG.id, definition]]);
    return this.data.createSubtables({ firstId: this.table.id, subtables, tags });
  }

  alterSubtable({ ttlDays, comment }: AlterSubtable): number {
    return this.data.alterSubtable({ subtableId: this.table.id, ttlDays, comment });
  }

  writeRows({ subtableIds, columns }: WriteRows): number {
    return this.data.writeRows({
      subtableIds: new Uint32Array(subtableIds.length).fill(this.table.id),
      columns: new Map(Array.from(columns, ([id, vector]) => [this.shared(id).id, vector])),
    });
  }

  storedIds(subtableIds: readonly number[] | undefined): readonly number[] {
    return subtableIds?.includes(NORMAL_TABLE_SUBTABLE) === false ? [] : [this.table.id];
  }

  storedField(id: number, kind: keyof TableShapes): Field {
    return fieldWithId(this.data.shapes[kind], this.shared(id).id);
  }

  present(select: Sql, kind: keyof TableShapes): Sql {
    const [, ...fields] = shapesOf(this.table)[kind].fields;
    const columns = fields.map(({ id, name }) => (id < 0 ? name : sql`${storedName(this.shared(id))} AS ${name}`));
    return sql`SELECT ${NORMAL_TABLE_SUBTABLE}::UINTEGER AS ${SUBTABLE_ID}, ${join(columns)} FROM (${select})`;
  }

  storedKeys(select: Sql): Sql {
    const [, ...keys] = shapesOf(this.table).rows.keys;
    const columns = keys.map(({ id, name }) => sql`${name} AS ${storedName(this.shared(id))}`);
    return sql`SELECT ${this.table.id}::UINTEGER AS ${SUBTABLE_ID}, ${join(columns)} FROM (${select})`;
  }

  private join(): ReadonlyMap<number, ColumnSchema> {
    const { family, columns } = admit(this.data.definition, this.table);
    this.data.definition = family;
    return columns;
  }

  private shared(columnId: number): ColumnSchema {
    const column = this.columns.get(columnId);
    if (column === undefined) throw new Error(`Table ${this.table.name} has no column ${columnId}`);
    return column;
  }
}
