import { quoteName } from '../sql/names.js';

export function qualifiedName(database: string, table: string): string {
  return `${quoteName(database)}.${quoteName(table)}`;
}
