import type { NamedBatch } from '../../core/backend.js';
import type { Vector } from '../../core/batch.js';
import { isMissingTable } from '../../core/failure-kinds.js';
import { hasDeclaredLength, nchar, spellType } from '../../core/types.js';
import { quoteName } from '../../sql/names.js';
import { type Destination, qualifiedName } from '../destination/destination.js';
import { describeTable } from '../destination/tables.js';
import { type Column, type Role, withoutMisfits } from './misfits.js';
import type { PointWrite } from './point-write.js';
import type { Refusals } from './refusals.js';

/** Lengths double up to here. Beyond, doubling would soon use up a row's 64 KB. */
const MAX_DOUBLED_LENGTH = 1024;

export interface GrowthRules {
  readonly refusals: Refusals;
  /** A supertable needs a tag, so a measurement without any gets one of this name. */
  readonly placeholderTag: string;
  /** The column, if any, that a new supertable has as its second key. */
  readonly key?: string;
}

export interface Growth {
  readonly statements: readonly string[];
  /** The points that will fit, with each timestamp under the name that its supertable has for it. */
  readonly writes: readonly PointWrite[];
}

/** Works out what the supertables lack. Every conflict is found here, before anything is changed. */
export async function planGrowth(
  given: readonly PointWrite[],
  destination: Destination,
  rules: GrowthRules,
): Promise<Growth> {
  const growths: Growth[] = [];
  for (const [table, ofTable] of bySupertable(given)) {
    const name = qualifiedName(destination, table);
    const columns = await columnsOf(table, destination);
    const named = columns === undefined ? ofTable : ofTable.map((write) => withTimestampName(write, columns[0].name));
    const writes = withoutMisfits(named, columns ?? [], rules.refusals);
    if (writes.length === 0) continue;
    const needs = needsOf(writes);
    const statements = columns
      ? needs.flatMap((need) => alteration(name, need, columns))
      : [creation(name, needs, rules)];
    growths.push({ statements, writes });
  }
  return {
    statements: growths.flatMap(({ statements }) => statements),
    writes: growths.flatMap(({ writes }) => writes),
  };
}

function bySupertable(writes: readonly PointWrite[]): Map<string, PointWrite[]> {
  const tables = new Map<string, PointWrite[]>();
  for (const write of writes) {
    const ofTable = tables.get(write.table) ?? [];
    ofTable.push(write);
    tables.set(write.table, ofTable);
  }
  return tables;
}

function withTimestampName(write: PointWrite, name: string): PointWrite {
  const [timestamp, ...others] = write.rows.fields;
  return { ...write, rows: { ...write.rows, fields: [{ ...timestamp, name }, ...others] } };
}

/** In the order of their first use. */
function needsOf(writes: readonly PointWrite[]): Column[] {
  const needs = new Map<string, Column>();
  const note = (role: Role, { fields, columns }: NamedBatch): void => {
    fields.forEach(({ name, type }, index) => {
      const length = Math.max(longestOf(columns[index]), needs.get(name)?.type.length ?? 0);
      needs.set(name, { name, role, type: { ...type, length } });
    });
  };
  for (const { rows, subtables } of writes) {
    note('COLUMN', rows);
    note('TAG', subtables.tags);
  }
  return [...needs.values()];
}

function longestOf(vector: Vector): number {
  let longest = 0;
  if (vector.kind !== 'bytes') return longest;
  for (let row = 0; row + 1 < vector.offsets.length; row++) {
    longest = Math.max(longest, vector.offsets[row + 1] - vector.offsets[row]);
  }
  return longest;
}

async function columnsOf(table: string, destination: Destination): Promise<Column[] | undefined> {
  try {
    const { columns, tags } = await describeTable(destination, table);
    return [
      ...columns.map((column): Column => ({ ...column, role: 'COLUMN' })),
      ...tags.map((tag): Column => ({ ...tag, role: 'TAG' })),
    ];
  } catch (error) {
    if (isMissingTable(error)) return undefined;
    throw error;
  }
}

function creation(name: string, needs: readonly Column[], { key, placeholderTag }: GrowthRules): string {
  const list = (role: Role): string => {
    const ofRole = needs.filter((need) => need.role === role);
    return ofRole.map((need) => definitionOf(need) + (need.name === key ? ' PRIMARY KEY' : '')).join(', ');
  };
  const tags = list('TAG') || definitionOf({ name: placeholderTag, role: 'TAG', type: nchar(0) });
  return `CREATE STABLE IF NOT EXISTS ${name} (${list('COLUMN')}) TAGS (${tags})`;
}

function alteration(name: string, need: Column, columns: readonly Column[]): string[] {
  const column = columns.find((candidate) => candidate.name === need.name);
  if (column === undefined) return [`ALTER STABLE ${name} ADD ${need.role} ${definitionOf(need)}`];
  const fits = !hasDeclaredLength(need.type) || need.type.length <= column.type.length;
  return fits ? [] : [`ALTER STABLE ${name} MODIFY ${need.role} ${definitionOf(need)}`];
}

/** A text gets room to grow, so that not every longer value changes the schema. */
function definitionOf({ name, type }: Column): string {
  const doubled = 2 ** (32 - Math.clz32(type.length));
  const length = type.length < MAX_DOUBLED_LENGTH ? doubled : type.length;
  return `${quoteName(name)} ${spellType({ ...type, length })}`;
}
