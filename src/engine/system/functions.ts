import { INT, spellType, TIMESTAMP, varchar } from '../../core/types.js';
import type { ListedTable } from './system-table.js';

export const INS_FUNCTIONS: ListedTable = {
  columns: {
    name: varchar(64),
    comment: varchar(4095),
    aggregate: INT,
    output_type: varchar(31),
    create_time: TIMESTAMP,
    code_len: INT,
    bufsize: INT,
    func_language: varchar(31),
    func_body: varchar(65_517),
    func_version: INT,
  },
  rows: ({ functions }) => {
    return functions.all().map(({ name, source, returns, createdAt, version }) => {
      const declared = [name, null, 0, spellType(returns), createdAt];
      return [...declared, Buffer.byteLength(source), 0, 'Lua', source, version];
    });
  },
};

export const FUNCTION_NAMES: ListedTable = {
  columns: { name: INS_FUNCTIONS.columns.name },
  rows: ({ functions }) => functions.all().map(({ name }) => [name]),
};
