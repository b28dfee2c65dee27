import type { ResultColumn } from '../../core/backend.js';
import { isMissing } from '../../core/failure-kinds.js';
import { descriptionIn, type TableDescription } from '../../core/table-description.js';
import { type Destination, qualifiedName, rowsOf } from './destination.js';

export async function describeTable(destination: Destination, table: string): Promise<TableDescription> {
  return descriptionIn(await rowsOf(destination, `DESCRIBE ${qualifiedName(destination, table)}`));
}

/** The columns, and then the tags. Undefined when there is no such table. */
export async function storedColumnsOf(
  destination: Destination,
  table: string,
): Promise<(ResultColumn & { isTag: boolean })[] | undefined> {
  try {
    const { columns, tags } = await describeTable(destination, table);
    return [...columns.map((column) => ({ ...column, isTag: false })), ...tags.map((tag) => ({ ...tag, isTag: true }))];
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw error;
  }
}
