import type { NamedBatch, TableWrite } from '../../core/backend.js';
import type { Vector } from '../../core/batch.js';
import { isMissingTable } from '../../core/failure-kinds.js';
import { type DataType, hasDeclaredLength, spellType } from '../../core/types.js';
import { quoteName } from '../../sql/names.js';
import { type Destination, qualifiedName } from '../destination/destination.js';
import { describeTable } from '../destination/tables.js';
import { badPoint } from './series.js';

type Role = 'COLUMN' | 'TAG';

/** The most bytes that a value of each role may have. */
const MAX_BYTES: Readonly<Record<Role, number>> = { COLUMN: 65_517, TAG: 16_382 };
const BYTES_PER_NCHAR = 4;
/** Lengths double up to here. Beyond, doubling would soon use up a row's 64 KB. */
const MAX_DOUBLED_LENGTH = 1024;
/** A supertable needs a tag, so a measurement without any gets this one. */
const NO_TAG = '`_tag_null` NCHAR(1)';

interface Column {
  readonly name: string;
  readonly role: Role;
  /** As DESCRIBE shows it or, for a column that points need, with the length of their longest value. */
  readonly type: DataType;
}

/** A column that points need, with the place of the first. */
interface Need extends Column {
  readonly place: string;
}

export interface Growth {
  readonly statements: readonly string[];
  /** The writes, with each timestamp under the name that its supertable has for it. */
  readonly writes: readonly TableWrite[];
}

/**
 * Works out what the supertables lack. Every conflict is found here, before anything is changed.
 * `key` is the column, if any, that a new supertable has as its second key.
 */
export async function planGrowth(
  writes: readonly TableWrite[],
  destination: Destination,
  key?: string,
): Promise<Growth> {
  const statements: string[] = [];
  const timestampNames = new Map<string, string>();
  for (const [table, [timestamp, ...needs]] of needsOf(writes)) {
    const name = qualifiedName(destination, table);
    const columns = await columnsOf(table, destination);
    timestampNames.set(table, (columns?.[0] ?? timestamp).name);
    if (columns === undefined) statements.push(creation(name, [timestamp, ...needs], key));
    else statements.push(...needs.flatMap((need) => alteration(name, table, need, columns) ?? []));
  }
  const renamed = writes.map((write) => {
    const [timestamp, ...others] = write.rows.fields;
    const fields = [{ ...timestamp, name: timestampNames.get(write.table) ?? timestamp.name }, ...others];
    return { ...write, rows: { ...write.rows, fields } };
  });
  return { statements, writes: renamed };
}

/** By supertable, in the order of their first use. */
function needsOf(writes: readonly TableWrite[]): Map<string, Need[]> {
  const tables = new Map<string, Map<string, Need>>();
  for (const { table, rows, subtables, placeOf } of writes) {
    const needs = tables.get(table) ?? new Map<string, Need>();
    tables.set(table, needs);
    const note = (role: Role, { fields, columns }: NamedBatch, rowOf: (index: number) => number): void => {
      fields.forEach(({ name, type }, index) => {
        const longest = longestOf(columns[index]);
        if ((needs.get(name)?.type.length ?? -1) >= longest.length) return;
        const place = placeOf?.(rowOf(longest.row)) ?? 'a point';
        needs.set(name, { name, role, type: { ...type, length: longest.length }, place });
      });
    };
    note('COLUMN', rows, (row) => row);
    if (subtables !== undefined) note('TAG', subtables.tags, (subtable) => subtables.ofRow.indexOf(subtable));
  }
  return new Map([...tables].map(([table, needs]) => [table, [...needs.values()]]));
}

function longestOf(vector: Vector): { readonly row: number; readonly length: number } {
  let longest = { row: 0, length: 0 };
  if (vector.kind !== 'bytes') return longest;
  for (let row = 0; row + 1 < vector.offsets.length; row++) {
    const length = vector.offsets[row + 1] - vector.offsets[row];
    if (length > longest.length) longest = { row, length };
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

function creation(name: string, needs: readonly Need[], key: string | undefined): string {
  const list = (role: Role): string => {
    const ofRole = needs.filter((need) => need.role === role);
    return ofRole.map((need) => definitionOf(need) + (need.name === key ? ' PRIMARY KEY' : '')).join(', ');
  };
  return `CREATE STABLE IF NOT EXISTS ${name} (${list('COLUMN')}) TAGS (${list('TAG') || NO_TAG})`;
}

function alteration(name: string, table: string, need: Need, columns: readonly Column[]): string | undefined {
  const column = columns.find((candidate) => candidate.name === need.name);
  if (column === undefined) return `ALTER STABLE ${name} ADD ${need.role} ${definitionOf(need)}`;
  if (column.role !== need.role || column.type.name !== need.type.name) {
    const spell = ({ role, type }: Column): string => `${type.name} ${role === 'TAG' ? 'tag' : 'field'}`;
    throw badPoint(
      `${need.place}: \`${need.name}\` cannot be a ${spell(need)}: in \`${table}\` it is a ${spell(column)}`,
    );
  }
  const fits = !hasDeclaredLength(need.type) || need.type.length <= column.type.length;
  return fits ? undefined : `ALTER STABLE ${name} MODIFY ${need.role} ${definitionOf(need)}`;
}

/** A text gets room to grow, so that not every longer value changes the schema. */
function definitionOf({ name, role, type, place }: Need): string {
  const max = Math.floor(MAX_BYTES[role] / (type.name === 'NCHAR' ? BYTES_PER_NCHAR : 1));
  if (type.length > max) throw badPoint(`${place}: \`${name}\` has ${type.length} bytes, and may have ${max}`);
  const doubled = 2 ** (32 - Math.clz32(type.length));
  const length = type.length < MAX_DOUBLED_LENGTH ? doubled : type.length;
  return `${quoteName(name)} ${spellType({ ...type, length })}`;
}
