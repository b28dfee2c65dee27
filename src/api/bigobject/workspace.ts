import type { Value } from '../../core/batch.js';
import { SqlError } from '../../core/errors.js';
import { isAnyOf } from '../../core/failure-kinds.js';
import { cellsOf } from '../../core/result-rows.js';
import { didYouMean } from '../../core/suggest.js';
import type { Precision } from '../../core/time/precision.js';
import type { Query } from '../../sql/bigobject/queries.js';
import type { Tables } from '../../sql/bigobject/star.js';
import { type Attribute, ROW_COLUMN, type StoredTable, storedTableOf } from '../../sql/bigobject/table.js';
import { plainTypeOf } from '../../sql/bigobject/types.js';
import { quoteName } from '../../sql/names.js';
import { unquoteString } from '../../sql/syntax/tokens.js';
import { type Destination, qualifiedName, resultOf, rowsOf } from '../destination/destination.js';
import { storedColumnsOf } from '../destination/tables.js';

/** A query's answer. Its pages must be read to their end, or left by `break`. */
export interface Rows {
  readonly attributes: readonly Attribute[];
  readonly precision: Precision;
  readonly pages: AsyncIterable<Value[][]>;
}

const COMMENT = /\) COMMENT ('(?:[^'\\]|\\.)*')[^']*$/;

/** A workspace, which is a database, as one request sees it. */
export class Workspace implements Tables {
  constructor(readonly destination: Destination) {}

  async find(name: string): Promise<StoredTable | undefined> {
    const columns = await storedColumnsOf(this.destination, name);
    if (columns === undefined) return undefined;
    const mayBeOwn = columns[0].name === ROW_COLUMN;
    const creation = mayBeOwn ? await this.value(`SHOW CREATE TABLE ${qualifiedName(this.destination, name)}`, 1) : '';
    const comment = unquoteString(COMMENT.exec(String(creation))?.[1] ?? "''");
    return storedTableOf(this.destination.database, name, columns, comment);
  }

  async require(name: string): Promise<StoredTable> {
    const table = await this.find(name);
    if (table !== undefined) return table;
    const advice = didYouMean(name, await this.tableNames());
    throw new SqlError(
      'tableNotFound',
      `table ${name} does not exist in workspace ${this.destination.database}${advice}`,
    );
  }

  async requireOwn(name: string): Promise<StoredTable> {
    const table = await this.require(name);
    if (table.isOwn) return table;
    throw new SqlError(
      'invalidOperation',
      `table ${name} was not created through this API, so it can only be read here`,
    );
  }

  async tableNames(): Promise<string[]> {
    const database = quoteName(this.destination.database);
    try {
      const names = [
        ...(await this.names(`SHOW NORMAL ${database}.TABLES`)),
        ...(await this.names(`SHOW ${database}.STABLES`)),
      ];
      return names.sort();
    } catch (error) {
      if (isAnyOf(error, ['databaseNotFound'])) return [];
      throw error;
    }
  }

  async names(statement: string): Promise<string[]> {
    return (await rowsOf(this.destination, statement)).map(([name]) => String(name));
  }

  /** A cell of the first row, or NULL. */
  async value(statement: string, column = 0): Promise<Value> {
    return (await rowsOf(this.destination, statement))[0]?.[column] ?? null;
  }

  async query({ sql, outputs }: Pick<Query, 'sql'> & Partial<Query>): Promise<Rows> {
    const { columns, precision, batches } = await resultOf(this.destination, sql);
    const attributes = columns.map(({ name, type }, index) => {
      const output = outputs?.[index];
      return { name: output?.name ?? name, type: output?.type ?? plainTypeOf(type) };
    });
    async function* pages(): AsyncGenerator<Value[][], void> {
      for await (const batch of batches) yield cellsOf(batch, columns);
    }
    return { attributes, precision, pages: pages() };
  }
}
