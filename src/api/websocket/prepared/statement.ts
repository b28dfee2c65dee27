import { SqlError, withPosition } from '../../../core/errors.js';
import { tokenize } from '../../../sql/syntax/tokens.js';
import type { Client, Query } from '../client.js';
import type { Binding } from '../wire/bind-reader.js';
import type { BoundColumn } from '../wire/bound-column.js';
import { parseInsertTemplate } from './insert-template.js';
import { PreparedInsert } from './prepared-insert.js';
import { PreparedText } from './prepared-text.js';

/** What a `stmt_id` stands for, in either protocol. */
export class Statement {
  /** The first protocol binds these in messages of their own, and they last until the next name. */
  tableName: string | undefined;
  tags: readonly BoundColumn[] = [];
  /** The size of the messages whose rows wait for `execute`. */
  boundBytes = 0;
  readonly #client: Client;
  #prepared: PreparedInsert | PreparedText | undefined;
  #result: Query | undefined;

  constructor(client: Client) {
    this.#client = client;
  }

  get prepared(): PreparedInsert | PreparedText {
    if (this.#prepared === undefined) throw new SqlError('invalidOperation', 'the statement has not been prepared');
    return this.#prepared;
  }

  get insert(): PreparedInsert {
    if (this.prepared.kind === 'insert') return this.prepared;
    throw new SqlError('invalidOperation', 'only an INSERT with placeholders has a table, tags and columns');
  }

  async prepare(text: string): Promise<void> {
    await this.close();
    this.#client.checkLength(Buffer.byteLength(text));
    try {
      const tokens = tokenize(text);
      const placeholders = tokens.filter((token) => token.text === '?');
      const isInsert = placeholders.length > 0 && tokens[0].text.toLowerCase() === 'insert';
      this.#prepared = isInsert
        ? new PreparedInsert(parseInsertTemplate(tokens), this.#client.backend, this.#client.database)
        : new PreparedText(text, placeholders);
    } catch (error) {
      throw withPosition(error, text);
    }
  }

  async bind(bindings: Iterable<Binding>, messageBytes: number): Promise<void> {
    const { prepared } = this;
    if (prepared.kind === 'text') return prepared.bind(bindings);
    await prepared.bind(bindings, this.#client.session());
    this.boundBytes += messageBytes;
  }

  /** Resolves to the rows affected. A query's result waits for `takeResult`. */
  async execute(): Promise<number> {
    const { prepared } = this;
    await this.#closeResult();
    if (prepared.kind === 'insert') {
      const session = await this.#client.checkedSession();
      this.boundBytes = 0;
      return (await prepared.execute(session)).rowCount;
    }
    const outcome = await this.#client.run(prepared.text());
    if (outcome.kind === 'affected') return outcome.rowCount;
    this.#result = outcome;
    return 0;
  }

  takeResult(): Query {
    const result = this.#result;
    if (result === undefined) throw new SqlError('invalidOperation', 'the statement has no result; execute a query');
    this.#result = undefined;
    return result;
  }

  async close(): Promise<void> {
    this.#prepared = undefined;
    this.tableName = undefined;
    this.tags = [];
    this.boundBytes = 0;
    await this.#closeResult();
  }

  async #closeResult(): Promise<void> {
    const result = this.#result;
    this.#result = undefined;
    await result?.cursor.close();
  }
}
