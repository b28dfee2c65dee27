import fs from 'node:fs';
import { totalmem } from 'node:os';
import { dirname } from 'node:path';
import duckdb from '@duckdb/node-bindings';
import { rowCountOf } from '../../../core/batch.js';
import { messageOf } from '../../../core/message-of.js';
import { BIGINT, type DataType } from '../../../core/types.js';
import { CellsBuilder } from '../../cells/builder.js';
import type { Cells } from '../../cells/cells.js';
import { cellsOfVector } from '../../cells/vectors.js';
import { Connection } from '../../duckdb/connection.js';
import { join, type Sql, sql, text } from '../../duckdb/sql.js';
import { requirePlainPath } from './old-folder.js';

const SETTINGS = {
  autoinstall_known_extensions: 'false',
  autoload_known_extensions: 'false',
  threads: '1',
};
/** Slices need no more. DuckDB's own log does, if it has wide tables or many: as much as it took to write. */
const FIRST_MEMORY_BYTES = 96 * 1024 * 1024;
const OUT_OF_MEMORY = /Out of Memory|could not allocate|failed to (pin|allocate)/;
/** DuckDB holds a block of each column that a statement reads, so a wide table is read by several. */
const FIELDS_PER_STATEMENT = 128;

/** Something to read of each row. */
export interface Field {
  readonly value: Sql;
  readonly type: DataType;
}

/** A column or a tag, which format 1 names by its id. */
export function storedField({ id, type }: { id: number; type: DataType }): Field {
  // DuckDB writes no zero before the point of a DECIMAL that has only a fraction.
  const value = type.name === 'DECIMAL' ? sql`regexp_replace(c${id}::VARCHAR, '^(-?)\\.', '\\10.')` : sql`c${id}`;
  return { value, type };
}

export function wholeNumber(value: Sql): Field {
  return { value: sql`(${value})::BIGINT`, type: BIGINT };
}

/** A DuckDB file of format 1 with its log, open for reading only. */
export class OldFile {
  private memoryBytes = FIRST_MEMORY_BYTES;
  private readonly connection: Connection;

  private constructor(
    private readonly database: duckdb.Database,
    private readonly handle: duckdb.Connection,
  ) {
    this.connection = new Connection(handle);
  }

  static async open(path: string, spillFolder: string): Promise<OldFile> {
    requirePlainPath(dirname(path));
    const settings = { ...SETTINGS, temp_directory: spillFolder, memory_limit: `${FIRST_MEMORY_BYTES}B` };
    const config = duckdb.create_config();
    for (const [name, value] of Object.entries(settings)) {
      duckdb.set_config(config, name, value);
    }
    const database = await duckdb.open(':memory:', config);
    const file = new OldFile(database, await duckdb.connect(database));
    try {
      const attach = sql`ATTACH ${text(fs.realpathSync(path))} AS old (TYPE duckdb, READ_ONLY)`;
      await file.withEnoughMemory(() => duckdb.query(file.handle, sql`${attach}; USE old`));
      return file;
    } catch (error) {
      file.close();
      throw error;
    }
  }

  /** The cells of each field. `rows` is the statement from its FROM on, and must put them in one certain order. */
  async read(fields: readonly Field[], rows: Sql): Promise<Cells[]> {
    const columns: Cells[] = [];
    for (let first = 0; first < fields.length; first += FIELDS_PER_STATEMENT) {
      const some = fields.slice(first, first + FIELDS_PER_STATEMENT);
      columns.push(...(await this.readAtOnce(some, rows)));
    }
    return columns;
  }

  async readNumber(value: Sql, rows: Sql): Promise<number> {
    const [{ numbers }] = await this.read([wholeNumber(value)], rows);
    return numbers[0];
  }

  close(): void {
    this.connection.close();
    duckdb.close_sync(this.database);
  }

  private async withEnoughMemory<Result>(run: () => Promise<Result>): Promise<Result> {
    const machineBytes = Math.min(totalmem(), process.constrainedMemory() || Infinity);
    for (;;) {
      try {
        return await run();
      } catch (error) {
        if (!OUT_OF_MEMORY.test(messageOf(error)) || 2 * this.memoryBytes > machineBytes) throw error;
        this.memoryBytes *= 2;
        await duckdb.query(this.handle, sql`SET memory_limit = ${text(`${this.memoryBytes}B`)}`);
      }
    }
  }

  private async readAtOnce(fields: readonly Field[], rows: Sql): Promise<Cells[]> {
    const statement = sql`SELECT ${join(fields.map(({ value }) => value))} ${rows}`;
    const types = fields.map(({ type }) => type);
    const batches = await this.withEnoughMemory(() => this.connection.readWhole(statement, types));
    return fields.map((_, place) => {
      const builder = new CellsBuilder(new Float64Array(rowCountOf(batches)));
      for (const { columns, rowCount } of batches) builder.add(cellsOfVector(columns[place], rowCount));
      return builder.cells();
    });
  }
}

export function textAt({ numbers, texts }: Cells, row: number): string | null {
  return texts && !Number.isNaN(numbers[row]) ? Buffer.from(texts[numbers[row]], 'latin1').toString() : null;
}
