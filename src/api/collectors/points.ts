import type { NamedBatch } from '../../core/backend.js';
import { type Vector, vectorOf } from '../../core/batch.js';
import { SqlError } from '../../core/errors.js';
import { type Precision, TICKS_PER_SECOND } from '../../core/time/precision.js';
import { TIMESTAMP } from '../../core/types.js';
import { VectorBuilder } from '../../core/vector-builder.js';
import type { NamingSettings } from './naming.js';
import type { PointWrite } from './point-write.js';
import type { Refusals } from './refusals.js';
import { badPoint, type Cell, checkCellNames, type Series, signatureOf } from './series.js';

/** More would not fit a supertable. */
const MAX_NAMES = { tag: 128, field: 4094 };
/** Each takes kilobytes of memory, however short its lines are. */
const MAX_GROUPS = 20_000;

type Role = keyof typeof MAX_NAMES;

/** How one request's points are taken. */
export interface Reading {
  readonly naming: NamingSettings;
  readonly refusals: Refusals;
}

/** What one request has written to a subtable so far. */
interface Subtable {
  readonly series: Series;
  latestMs: number;
  /** The last of the groups that hold its rows. */
  highestGroup: number;
  /** The group of its previous row, and its own place among that group's subtables. */
  group: FieldGroup | undefined;
  indexInGroup: number;
}

/**
 * The points of one measurement that have the same fields, and one type for each name. A field that a point leaves out
 * must keep its value.
 */
export class FieldGroup {
  readonly timestamps = new VectorBuilder(TIMESTAMP);
  readonly fields: ReadonlyMap<string, VectorBuilder>;
  readonly #subtables = new Map<Subtable, number>();
  readonly #ofRow: number[] = [];
  readonly #lines: number[] = [];

  constructor(
    readonly index: number,
    fields: readonly Cell[],
  ) {
    this.fields = new Map(fields.map(({ name, type }) => [name, new VectorBuilder(type)]));
  }

  reserve(rowCount: number): void {
    for (const builder of [this.timestamps, ...this.fields.values()]) builder.reserve(rowCount);
  }

  startRow(subtable: Subtable, line: number): void {
    if (subtable.group !== this) {
      subtable.group = this;
      subtable.indexInGroup = this.#subtables.get(subtable) ?? this.#subtables.size;
      this.#subtables.set(subtable, subtable.indexInGroup);
    }
    this.#ofRow.push(subtable.indexInGroup);
    this.#lines.push(line);
  }

  finish({ precision, unit, reading }: Points): Omit<PointWrite, 'database' | 'table'> {
    const series = [...this.#subtables.keys()].map((subtable) => subtable.series);
    const builders = [[reading.naming.smlTsDefaultName, this.timestamps] as const, ...this.fields];
    const fields = builders.map(([name, { type }]) => ({ name, type }));
    const columns = builders.map(([, builder]) => builder.finish());
    return {
      rows: { rowCount: this.#lines.length, fields, columns, precision },
      subtables: { names: series.map(({ name }) => name), tags: tagsOf(series), ofRow: Uint32Array.from(this.#ofRow) },
      positions: this.#lines,
      placeOf: (row) => `${unit} ${this.#lines[row]}`,
    };
  }
}

/** The points of one request that go to one supertable. */
export class Measurement {
  readonly groups: FieldGroup[] = [];
  readonly #groupsByFields = new Map<string, FieldGroup>();
  readonly #subtables = new Map<string, Subtable>();
  readonly #names: Readonly<Record<Role, Set<string>>> = { tag: new Set(), field: new Set() };
  readonly #tagShapes = new Set<string>();

  /** `countGroup` fails if the request may have no more. */
  constructor(private readonly countGroup: () => void) {}

  /** Starts a row in a group of these fields, or fails with nothing started. The caller adds its timestamp and values. */
  startRow(series: Series, fields: readonly Cell[], ms: number, line: number): FieldGroup {
    checkCellNames('column', fields);
    this.#countNames('field', fields);
    const subtable = this.#subtableOf(series);
    const key = `${fields.map(signatureOf).sort().join('\0')}\0\0${subtable.series.typedTags}`;
    let group = this.#groupsByFields.get(key);
    while (group === undefined || !this.startRowIn(group, series, ms, line)) {
      this.countGroup();
      group = new FieldGroup(this.groups.length, fields);
      this.groups.push(group);
      this.#groupsByFields.set(key, group);
    }
    return group;
  }

  /** Groups are written in order, so a row that may overwrite one of a later group cannot join: then this is false. */
  startRowIn(group: FieldGroup, series: Series, ms: number, line: number): boolean {
    const subtable = this.#subtableOf(series);
    // Timestamps less than a millisecond apart may be one in the database.
    if (group.index < subtable.highestGroup && ms < subtable.latestMs + 1) return false;
    subtable.highestGroup = Math.max(subtable.highestGroup, group.index);
    subtable.latestMs = Math.max(subtable.latestMs, ms);
    group.startRow(subtable, line);
    return true;
  }

  #subtableOf(series: Series): Subtable {
    return this.#subtables.get(series.name) ?? this.#addSubtable(series);
  }

  #addSubtable(series: Series): Subtable {
    if (!this.#tagShapes.has(series.shape)) this.#countNames('tag', series.tags);
    this.#tagShapes.add(series.shape);
    const subtable = { series, latestMs: Number.NEGATIVE_INFINITY, highestGroup: 0, group: undefined, indexInGroup: 0 };
    this.#subtables.set(series.name, subtable);
    return subtable;
  }

  #countNames(role: Role, cells: readonly Cell[]): void {
    const names = this.#names[role];
    const added = cells.filter(({ name }) => !names.has(name));
    if (names.size + added.length > MAX_NAMES[role]) {
      throw badPoint(`a measurement has at most ${MAX_NAMES[role]} ${role}s`);
    }
    for (const { name } of added) names.add(name);
  }
}

/** Collects the points of one request in columns. */
export class Points {
  /** How many ticks of the points' timestamps make a millisecond. */
  readonly ticksPerMs: number;
  readonly #measurements = new Map<string, Measurement>();
  #groupCount = 0;

  /** `unit` is what a message calls a point: a line, say. */
  constructor(
    readonly precision: Precision,
    readonly unit: string,
    readonly reading: Reading,
  ) {
    this.ticksPerMs = Number(TICKS_PER_SECOND[precision]) / 1000;
  }

  add(series: Series, fields: readonly Cell[], ticks: bigint, line: number): FieldGroup {
    if (BigInt.asIntN(64, ticks) !== ticks) throw badPoint('the timestamp is out of range');
    this.#refuseOwnNames(series, fields);
    const group = this.measurement(series.supertable).startRow(series, fields, Number(ticks) / this.ticksPerMs, line);
    group.timestamps.add(ticks);
    for (const { name, value } of fields) group.fields.get(name)?.add(value);
    return group;
  }

  measurement(supertable: string): Measurement {
    let measurement = this.#measurements.get(supertable);
    if (measurement === undefined) {
      measurement = new Measurement(() => this.#countGroup());
      this.#measurements.set(supertable, measurement);
    }
    return measurement;
  }

  /** Leaves out a point whose reading failed, unless the failure is ours. */
  refuse(line: number, error: unknown): void {
    if (!(error instanceof SqlError)) throw error;
    this.reading.refusals.add(line, `${this.unit} ${line}: ${error.message}`);
  }

  writes(database: string, ttlDays: number | undefined): PointWrite[] {
    return [...this.#measurements].flatMap(([table, { groups }]) => {
      return groups.map((group) => {
        const { subtables, ...rest } = group.finish(this);
        return { ...rest, database, table, subtables: { ...subtables, ttlDays } };
      });
    });
  }

  #refuseOwnNames({ tags }: Series, fields: readonly Cell[]): void {
    const { smlTsDefaultName, smlTagName } = this.reading.naming;
    for (const { name } of fields) {
      if (name === smlTsDefaultName) throw badPoint(`\`${name}\` cannot be a field: it is the timestamp`);
      if (name === smlTagName && tags.length === 0) throw badPoint(`\`${name}\` cannot be a field: it is the tag`);
    }
  }

  #countGroup(): void {
    if (++this.#groupCount <= MAX_GROUPS) return;
    throw badPoint(`a request has at most ${MAX_GROUPS} different sets of fields; send smaller batches`);
  }
}

/** A backend reads the values only for a subtable that is new, so they are not put in columns until then. */
function tagsOf(series: readonly Series[]): NamedBatch {
  const shapes = new Map(series.map(({ shape, tags }) => [shape, tags]));
  const types = new Map([...shapes.values()].flat().map(({ name, type }) => [name, type]));
  const fields = [...types].map(([name, type]) => ({ name, type }));
  let columns: Vector[] | undefined;
  return {
    rowCount: series.length,
    fields,
    get columns(): Vector[] {
      columns ??= fields.map(({ name, type }) => {
        const values = series.map(({ tags }) => tags.find((tag) => tag.name === name)?.value ?? null);
        return vectorOf(type, values);
      });
      return columns;
    },
  };
}
