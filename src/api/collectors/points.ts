import type { NamedBatch, TableWrite } from '../../core/backend.js';
import { type Vector, vectorOf } from '../../core/batch.js';
import { SqlError } from '../../core/errors.js';
import { type Precision, TICKS_PER_SECOND } from '../../core/time/precision.js';
import { type DataType, TIMESTAMP } from '../../core/types.js';
import { VectorBuilder } from '../../core/vector-builder.js';
import { badPoint, type Cell, checkCellNames, type Series } from './series.js';

const TIMESTAMP_COLUMN = '_ts';

/** More would not fit a supertable. */
const MAX_NAMES = { tag: 128, field: 4094 };
/** Each takes kilobytes of memory, however short its lines are. */
const MAX_GROUPS = 20_000;

type Role = keyof typeof MAX_NAMES;

type GroupWrite = Required<Pick<TableWrite, 'rows' | 'subtables' | 'placeOf'>>;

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

/** The points of one measurement that have the same fields. A field that a point leaves out must keep its value. */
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

  finish(precision: Precision, unit: string): GroupWrite {
    const series = [...this.#subtables.keys()].map((subtable) => subtable.series);
    const builders = [[TIMESTAMP_COLUMN, this.timestamps] as const, ...this.fields];
    const fields = builders.map(([name, { type }]) => ({ name, type }));
    const columns = builders.map(([, builder]) => builder.finish());
    return {
      rows: { rowCount: this.#lines.length, fields, columns, precision },
      subtables: { names: series.map(({ name }) => name), tags: tagsOf(series), ofRow: Uint32Array.from(this.#ofRow) },
      placeOf: (row) => `${unit} ${this.#lines[row]}`,
    };
  }
}

/** The points of one request that go to one supertable. */
export class Measurement {
  readonly groups: FieldGroup[] = [];
  readonly #groupsByFields = new Map<string, FieldGroup>();
  readonly #subtables = new Map<string, Subtable>();
  readonly #declared = new Map<string, { readonly role: Role; readonly type: DataType }>();
  readonly #tagShapes = new Set<string>();
  readonly #counts = { tag: 0, field: 0 };

  constructor() {
    this.#declared.set(TIMESTAMP_COLUMN, { role: 'field', type: TIMESTAMP });
  }

  /** Starts a row in a group of these fields. The caller adds its timestamp and values. */
  startRow(series: Series, fields: readonly Cell[], ms: number, line: number): FieldGroup {
    checkCellNames('column', fields);
    this.#declare('field', fields);
    const names = fields.map(({ name }) => name);
    const key = names.sort().join('\0');
    let group = this.#groupsByFields.get(key);
    while (group === undefined || !this.startRowIn(group, series, ms, line)) {
      group = new FieldGroup(this.groups.length, fields);
      this.groups.push(group);
      this.#groupsByFields.set(key, group);
    }
    return group;
  }

  /** Groups are written in order, so a row that may overwrite one of a later group cannot join: then this is false. */
  startRowIn(group: FieldGroup, series: Series, ms: number, line: number): boolean {
    const subtable = this.#subtables.get(series.name) ?? this.#addSubtable(series);
    // Timestamps less than a millisecond apart may be one in the database.
    if (group.index < subtable.highestGroup && ms < subtable.latestMs + 1) return false;
    subtable.highestGroup = Math.max(subtable.highestGroup, group.index);
    subtable.latestMs = Math.max(subtable.latestMs, ms);
    group.startRow(subtable, line);
    return true;
  }

  #addSubtable(series: Series): Subtable {
    if (!this.#tagShapes.has(series.shape)) this.#declare('tag', series.tags);
    this.#tagShapes.add(series.shape);
    const subtable = { series, latestMs: Number.NEGATIVE_INFINITY, highestGroup: 0, group: undefined, indexInGroup: 0 };
    this.#subtables.set(series.name, subtable);
    return subtable;
  }

  #declare(role: Role, cells: readonly Cell[]): void {
    for (const { name, type } of cells) {
      const earlier = this.#declared.get(name);
      if (earlier === undefined) {
        if (++this.#counts[role] > MAX_NAMES[role]) {
          throw badPoint(`a measurement has at most ${MAX_NAMES[role]} ${role}s`);
        }
        this.#declared.set(name, { role, type });
      } else if (earlier.role !== role || earlier.type.name !== type.name) {
        throw badPoint(`\`${name}\` cannot be a ${type.name} ${role}: it is a ${earlier.type.name} ${earlier.role}`);
      }
    }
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
  ) {
    this.ticksPerMs = Number(TICKS_PER_SECOND[precision]) / 1000;
  }

  add(series: Series, fields: readonly Cell[], ticks: bigint, line: number): FieldGroup {
    if (BigInt.asIntN(64, ticks) !== ticks) throw badPoint('the timestamp is out of range');
    const group = this.measurement(series.supertable).startRow(series, fields, Number(ticks) / this.ticksPerMs, line);
    if (group.timestamps.length === 0 && ++this.#groupCount > MAX_GROUPS) {
      throw badPoint(`a request has at most ${MAX_GROUPS} different sets of fields; send smaller batches`);
    }
    group.timestamps.add(ticks);
    for (const { name, value } of fields) group.fields.get(name)?.add(value);
    return group;
  }

  measurement(supertable: string): Measurement {
    let measurement = this.#measurements.get(supertable);
    if (measurement === undefined) {
      measurement = new Measurement();
      this.#measurements.set(supertable, measurement);
    }
    return measurement;
  }

  /** Puts the point's place before the reason for which it was refused. */
  refusedAt(line: number, error: unknown): unknown {
    return error instanceof SqlError ? badPoint(`${this.unit} ${line}: ${error.message}`) : error;
  }

  writes(database: string, ttlDays: number | undefined): TableWrite[] {
    return [...this.#measurements].flatMap(([table, { groups }]) => {
      return groups.map((group) => {
        const { subtables, ...rest } = group.finish(this.precision, this.unit);
        return { ...rest, database, table, subtables: { ...subtables, ttlDays } };
      });
    });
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
