import { LRUCache } from 'lru-cache';
import type { Client } from '../client/client.js';
import { qualifiedName } from '../client/names.js';
import { SqlError } from '../core/errors.js';
import { descriptionIn, type TableDescription } from '../core/table-description.js';
import type { Precision } from '../core/time/precision.js';

/** How long a change of schema that did not pass through this gateway can go unnoticed. */
const MAX_AGE_MS = 10_000;
/** In columns, of which each takes about 150 bytes. */
const MAX_COLUMNS = 500_000;
const MAX_DATABASES = 4096;

/** What the cluster said lately of its tables, to each user. Without it, every write would ask first. */
export class Schemas {
  readonly #tables = new LRUCache<string, TableDescription>({
    ttl: MAX_AGE_MS,
    maxSize: MAX_COLUMNS,
    sizeCalculation: ({ columns, tags }) => columns.length + tags.length,
  });
  readonly #precisions = new LRUCache<string, Precision>({ ttl: MAX_AGE_MS, max: MAX_DATABASES });

  /** The result of `use` on a table's description. If it fails on a remembered one, it gets a new one. */
  async with<T>(client: Client, database: string, table: string, use: (table: TableDescription) => T): Promise<T> {
    const name = qualifiedName(database, table);
    const key = `${name} ${client.session.credentials.user}`;
    const remembered = this.#tables.get(key);
    try {
      if (remembered !== undefined) return use(remembered);
    } catch {
      this.#tables.delete(key);
    }
    const description = descriptionIn(await client.rows(`DESCRIBE ${name}`));
    this.#tables.set(key, description);
    return use(description);
  }

  async precisionOf(client: Client, database: string): Promise<Precision> {
    const remembered = this.#precisions.get(database);
    if (remembered !== undefined) return remembered;
    const precision = (await client.describeDatabase(database))?.precision;
    if (precision === undefined) throw new SqlError('databaseNotFound', `database \`${database}\` does not exist`);
    this.#precisions.set(database, precision);
    return precision;
  }

  forget(): void {
    this.#tables.clear();
    this.#precisions.clear();
  }
}
