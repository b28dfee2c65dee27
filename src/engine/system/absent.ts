import { TIMESTAMP, varchar } from '../../core/types.js';
import type { ListedTable } from './system-table.js';

// The system tables about things that the embedded store has none of. Tools list them unasked, and need an empty answer.

function empty(columns: ListedTable['columns']): ListedTable {
  return { columns, rows: () => [] };
}

export const INS_TSMAS = empty({ tsma_name: varchar(192), db_name: varchar(64), create_time: TIMESTAMP });
