import { vectorOf } from '../../../src/core/batch.js';
import * as types from '../../../src/core/types.js';

export const DATABASE = { name: 'plant', precision: 'ns' };
/** Nanoseconds this large differ by less than a double can tell. */
export const EPOCH = 1_700_000_000_000_000_000n;
export const DAY = 86_400n * 10n ** 9n;

export function databaseDefinition(name, options = {}) {
  const defaults = { keepMinutes: 36_500 * 1440, walLevel: 1, walFsyncPeriodMs: 3000, otherOptions: {} };
  return { name, precision: 'ns', createdAt: 0, ...defaults, ...options };
}

export function tableDefinition(id, columnTypes, tagTypes, hasCompositeKey = false) {
  const fields = [types.TIMESTAMP, ...columnTypes, ...tagTypes].map((type, id) => ({ id, name: `f${id}`, type }));
  const tags = fields.splice(1 + columnTypes.length);
  const rest = { nextColumnId: fields.length + tags.length, createdAt: 0, alteredAt: 0, comment: null, tagIndexes: [] };
  return { id, name: `table${id}`, kind: 'supertable', columns: fields, tags, hasCompositeKey, ...rest };
}

export function rangeDeletion(tableId, ids, { from = -(2n ** 63n), to = 2n ** 63n - 1n } = {}) {
  const each = (time) => new BigInt64Array(ids.length).fill(time);
  return { kind: 'deleteRows', tableId, subtableIds: Uint32Array.from(ids), from: each(from), to: each(to) };
}

const VALUES = [
  [types.BOOL, (n) => n % 2 === 0],
  [types.SMALLINT, (n) => n - 50],
  [types.INT, (n) => n * 1000],
  [types.BIGINT, (n) => BigInt(n) - 2n],
  [types.DOUBLE, (n) => n / 8],
  [types.varchar(200), (n) => 'é'.repeat(n % 40)],
  [types.varbinary(200), (n) => Buffer.alloc(n, n)],
  [types.decimal(10, 2), (n) => `${n}.25`],
];

/** A database as plain maps, and a seeded stream of statements on it. */
export class Model {
  /** By id: { definition, nextSubtableId, subtables: Map(id → { tags, rows: Map(key → cells) }) }. */
  tables = new Map();
  nextTableId = 0;
  clock = 0;

  constructor(random, database = DATABASE.name) {
    this.random = random;
    this.database = database;
  }

  /** Later statements on either leave the other as it is. */
  copy() {
    const copyOf = (map, change) => new Map(Array.from(map, ([id, value]) => [id, { ...value, ...change(value) }]));
    const ofSubtable = ({ tags, rows }) => ({ tags: new Map(tags), rows: new Map(rows) });
    const tables = copyOf(this.tables, ({ subtables }) => ({ subtables: copyOf(subtables, ofSubtable) }));
    return Object.assign(new Model(), this, { tables });
  }

  below(limit) {
    return Math.floor(this.random() * limit);
  }

  pick(items) {
    const list = [...items];
    return list[this.below(list.length)];
  }

  value(type) {
    return this.below(6) === 0 ? null : VALUES.find(([known]) => known.name === type.name)[1](this.below(100));
  }

  /** The next statement, already applied to the model: `{ changes }`. */
  next({ mayDelete = true } = {}) {
    const table = this.pick(this.tables.values());
    const draw = this.below(100);
    if (table === undefined || (draw < 6 && this.tables.size < 4)) {
      return this.statement(...(this.below(2) ? [this.createTable()] : this.createNormalTable()));
    }
    const isSupertable = table.definition.kind === 'supertable';
    if (isSupertable && (table.subtables.size === 0 || draw < 10))
      return this.statement(this.createSubtables(table), this.write(table));
    if (draw === 10) return this.statement(this.dropTable(table));
    if (draw < 14 && isSupertable) return this.statement(this.dropSubtable(table));
    if (draw < 20) return this.statement(this.alterTable(table));
    if (draw < 26 && isSupertable) return this.statement(this.setTag(table));
    if (draw < 32 && mayDelete) return this.deletion(table);
    return this.statement(this.write(table), this.write(table));
  }

  statement(...changes) {
    return { changes: changes.map((change) => ({ database: this.database, ...change })) };
  }

  createTable() {
    const someTypes = (count) => Array.from({ length: count }, () => this.pick(VALUES)[0]);
    const key = this.pick([[], [], [types.INT], [types.varchar(200)]]);
    const definition = tableDefinition(this.nextTableId++, [...key, ...someTypes(3)], someTypes(2), key.length > 0);
    this.tables.set(definition.id, { definition, nextSubtableId: 0, subtables: new Map() });
    return { kind: 'defineTable', table: definition };
  }

  createNormalTable() {
    const hasCompositeKey = this.below(4) === 0;
    const columnTypes = [types.INT, types.DOUBLE, types.varchar(200)];
    const definition = { ...tableDefinition(this.nextTableId++, columnTypes, [], hasCompositeKey), kind: 'normal' };
    const table = { definition, nextSubtableId: 0, subtables: new Map() };
    this.tables.set(definition.id, table);
    return [{ kind: 'defineTable', table: definition }, this.createSubtables(table, 1)];
  }

  dropTable({ definition }) {
    this.tables.delete(definition.id);
    return { kind: 'dropTable', tableId: definition.id };
  }

  alterTable(table) {
    const old = table.definition;
    const list = old.kind === 'normal' ? 'columns' : this.pick(['columns', 'tags']);
    const added = { id: old.nextColumnId, name: `f${old.nextColumnId}`, type: this.pick(VALUES)[0] };
    const fields =
      old[list].length > 2 && this.below(2)
        ? old[list].toSpliced(2 + this.below(old[list].length - 2), 1)
        : [...old[list], added];
    table.definition = { ...old, [list]: fields, nextColumnId: old.nextColumnId + 1 };
    return { kind: 'defineTable', table: table.definition };
  }

  createSubtables(table, count = 1 + this.below(2)) {
    const { id: tableId, tags } = table.definition;
    const firstId = table.nextSubtableId;
    const ids = Array.from({ length: count }, () => table.nextSubtableId++);
    for (const id of ids) {
      table.subtables.set(id, { tags: new Map(tags.map((tag) => [tag.id, this.value(tag.type)])), rows: new Map() });
    }
    const cellsOf = (tag) => ids.map((id) => table.subtables.get(id).tags.get(tag.id));
    return {
      kind: 'createSubtables',
      tableId,
      firstId,
      subtables: ids.map((id) => ({ name: `t${tableId}_${id}`, createdAt: 0, ttlDays: 0, comment: null })),
      tags: new Map(tags.map((tag) => [tag.id, vectorOf(tag.type, cellsOf(tag))])),
    };
  }

  dropSubtable(table) {
    const id = this.pick(table.subtables.keys());
    table.subtables.delete(id);
    return { kind: 'dropSubtables', tableId: table.definition.id, subtableIds: [id] };
  }

  setTag(table) {
    const [subtableId, subtable] = this.pick(table.subtables);
    const tag = this.pick(table.definition.tags);
    const value = this.value(tag.type);
    subtable.tags.set(tag.id, value);
    return { kind: 'alterSubtable', tableId: table.definition.id, subtableId, tags: new Map([[tag.id, value]]) };
  }

  /** Mostly the present, and else the recent past, or one so distant that it lies in other segments. */
  time() {
    const age = this.pick([0, 0, this.below(3), this.below(this.clock)]);
    const days = this.below(8) === 0 ? 11 * this.below(3) : 0;
    return EPOCH + BigInt(this.clock - age) * 100n - BigInt(days) * DAY;
  }

  write({ definition, subtables }) {
    const keyCount = definition.hasCompositeKey ? 2 : 1;
    const isPartial = this.below(3) === 0;
    const columns = definition.columns.filter((_, index) => index < keyCount || !isPartial || this.below(2));
    const subtableIds = Uint32Array.from({ length: 1 + this.below(8) }, () => this.pick(subtables.keys()));
    const rows = Array.from(subtableIds, (id) => {
      this.clock += this.below(2);
      const keys = [this.time(), columns[1]?.type === types.INT ? this.below(3) : 'k'.repeat(this.below(3))];
      const cells = columns.map((column, index) => (index < keyCount ? keys[index] : this.value(column.type)));
      const key = keys.slice(0, keyCount).join();
      const stored = subtables.get(id).rows;
      stored.set(key, new Map([...(stored.get(key) ?? []), ...columns.map((column, i) => [column.id, cells[i]])]));
      return cells;
    });
    const cellsOf = (index) => rows.map((row) => row[index]);
    const vectors = new Map(columns.map((column, index) => [column.id, vectorOf(column.type, cellsOf(index))]));
    return { kind: 'writeRows', tableId: definition.id, subtableIds, columns: vectors };
  }

  range(table) {
    const [from, to] = [this.time(), this.time()].sort();
    const subtableIds = [...table.subtables.keys()].filter(() => this.below(2));
    const maybe = (value) => (this.below(3) ? value : undefined);
    return { subtableIds: maybe(subtableIds), from: maybe(from), to: maybe(to) };
  }

  deletion(table) {
    return this.statement(this.below(3) ? this.deleteRange(table) : this.deleteSome(table));
  }

  deleteRange(table) {
    const { subtableIds: chosen, ...times } = this.range(table);
    const subtableIds = chosen?.length > 0 ? chosen : [...table.subtables.keys()];
    this.forget(table, this.rows(table, { subtableIds, ...times }));
    return rangeDeletion(table.definition.id, subtableIds, times);
  }

  /** As a condition on values deletes them: each by its own key. */
  deleteSome(table) {
    const doomed = this.rows(table).filter(() => this.below(4) === 0);
    if (doomed.length === 0) return this.deleteRange(table);
    this.forget(table, doomed);
    const { id: tableId, hasCompositeKey, columns } = table.definition;
    const cellsOf = (index) => doomed.map((row) => row[index]);
    const times = BigInt64Array.from(cellsOf(1));
    const keys = hasCompositeKey ? vectorOf(columns[1].type, cellsOf(2)) : undefined;
    return { kind: 'deleteRows', tableId, subtableIds: Uint32Array.from(cellsOf(0)), from: times, to: times, keys };
  }

  forget({ definition, subtables }, rows) {
    const keyCount = definition.hasCompositeKey ? 2 : 1;
    for (const [id, ...cells] of rows) subtables.get(id).rows.delete(cells.slice(0, keyCount).join());
  }

  /** In the order of their keys, which the keys' texts share. */
  rows({ definition, subtables }, { subtableIds, from, to } = {}) {
    return [...subtables]
      .filter(([id]) => subtableIds?.includes(id) ?? true)
      .flatMap(([id, { rows }]) =>
        [...rows.keys()].sort().map((key) => [id, ...definition.columns.map((c) => rows.get(key).get(c.id) ?? null)]),
      )
      .filter(([, time]) => time >= (from ?? time) && time <= (to ?? time));
  }

  newestRows(table, subtableIds) {
    return this.rows(table, { subtableIds }).filter(([id], index, rows) => rows[index + 1]?.[0] !== id);
  }

  /** All that it holds, as `dump` reads it from a store. */
  dump() {
    return [...this.tables.values()].map((table) => [table.definition, this.subtables(table), this.rows(table)]);
  }

  subtables({ definition, subtables }, subtableIds) {
    return [...subtables]
      .filter(([id]) => subtableIds?.includes(id) ?? true)
      .map(([id, { tags }]) => [id, ...definition.tags.map((tag) => tags.get(tag.id) ?? null)]);
  }
}

export async function run(store, statement) {
  await store.commit(() => statement);
}
