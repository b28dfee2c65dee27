import type { NamedBatch, ResultColumn, TableWrite } from '../core/backend.js';
import { type BytesVector, batchOf, valueAt } from '../core/batch.js';
import { SqlError } from '../core/errors.js';
import type { TableDescription } from '../core/table-description.js';
import { type DataType, hasDeclaredLength } from '../core/types.js';
import { refusedAt } from '../sql/insert/refusal.js';
import { checkedLength } from '../sql/insert/values.js';

/**
 * Holds a write to its table before any of it is sent. INSERT alone would round a DOUBLE into an INT column, and would
 * refuse a long text only after the statements before it had been stored.
 */
export function checkedWrite(write: TableWrite, description: TableDescription): TableWrite {
  const { table, rows, subtables, placeOf } = write;
  const placeOfRow = placeOf ?? ((row: number): string => `row ${row + 1} of \`${table}\``);
  const lacks = (reason: 'unknownColumn' | 'unknownTag', kind: string) => (name: string) =>
    new SqlError(reason, `\`${table}\` has no ${kind} \`${name}\``);

  checkBatch(rows, description.columns, lacks('unknownColumn', 'column'), placeOfRow);
  if (subtables === undefined) return write;
  if (description.tags.length === 0) throw new SqlError('notASupertable', `\`${table}\` is not a supertable`);
  const placeOfTags = (subtable: number): string => placeOfRow(subtables.ofRow.indexOf(subtable));
  checkBatch(subtables.tags, description.tags, lacks('unknownTag', 'tag'), placeOfTags);
  if (subtables.tags.fields.length > 0) return write;

  // USING needs at least one tag, and those that it leaves out are NULL too.
  const [tag] = description.tags;
  const nulls = batchOf(
    [tag.type],
    subtables.names.map(() => [null]),
  );
  return { ...write, subtables: { ...subtables, tags: { ...nulls, fields: [tag] } } };
}

function checkBatch(
  { fields, columns }: NamedBatch,
  declared: readonly ResultColumn[],
  missing: (name: string) => SqlError,
  placeOf: (row: number) => string,
): void {
  const types = new Map(declared.map(({ name, type }) => [name, type]));
  fields.forEach(({ name, type: given }, index) => {
    const type = types.get(name);
    if (type === undefined) throw missing(name);
    if (type.name !== given.name) {
      throw new SqlError('wrongValueType', `\`${name}\` is of type ${type.name}, and is given as ${given.name}`);
    }
    const vector = columns[index];
    if (vector.kind === 'bytes' && hasDeclaredLength(type)) {
      checkLengths(vector, type, (row) => `\`${name}\` in ${placeOf(row)}`);
    }
  });
}

function checkLengths(vector: BytesVector, type: DataType, placeOf: (row: number) => string): void {
  const { offsets } = vector;
  for (let row = 0; row + 1 < offsets.length; row++) {
    if (offsets[row + 1] - offsets[row] <= type.length) continue;
    try {
      checkedLength(valueAt(vector, type, row) as string | Uint8Array, type);
    } catch (error) {
      throw refusedAt(placeOf(row), error);
    }
  }
}
