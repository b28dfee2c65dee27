import { SqlError, withPosition } from '../../../core/errors.js';
import { tokenize } from '../../../sql/syntax/tokens.js';
import type { Client, Query } from '../client.js';
import type { Binding } from '../wire/bind-reader.js';
import type { BoundColumn } from '../wire/bound-column.js';
import { type FieldList, type Placeholder, placeholdersOf } from './insert-layout.js';
import { parseInsertTemplates } from './insert-template.js';
import { PreparedInsert } from './prepared-insert.js';
import { PreparedText } from './prepared-text.js';

/** A text that cannot be bound, and why. */
interface Unusable {
  readonly kind: 'unusable';
  readonly error: unknown;
}

/** What a `stmt_id` stands for, in either protocol. */
export class Statement {
  /** The first protocol binds these in messages of their own, and they last until the next name. */
  tableName: string | undefined;
  tags: readonly BoundColumn[] = [];
  /** The size of the messages whose rows wait for `execute`. */
  boundBytes = 0;
  readonly #client: Client;
  #prepared: PreparedInsert | PreparedText | Unusable | undefined;
  #result: Query | undefined;
  #privileges: string | undefined;

  constructor(client: Client) {
    this.#client = client;
  }

  get prepared(): PreparedInsert | PreparedText {
    if (this.#prepared === undefined) throw new SqlError('invalidOperation', 'the statement has not been prepared');
    if (this.#prepared.kind === 'unusable') throw this.#prepared.error;
    return this.#prepared;
  }

  get takesRows(): boolean {
    return this.#prepared?.kind !== 'text';
  }

  /** What was learnt of tables under other privileges is asked anew. */
  notePrivileges(privileges: string): void {
    if (privileges !== this.#privileges && this.#prepared?.kind === 'insert') this.#prepared.forgetLayouts();
    this.#privileges = privileges;
  }

  /** What is wrong with the text is thrown when `prepared` is read. */
  async prepare(text: string): Promise<void> {
    await this.close();
    this.#client.checkLength(Buffer.byteLength(text));
    try {
      this.#prepared = this.#preparedOf(text);
    } catch (error) {
      this.#prepared = { kind: 'unusable', error: withPosition(error, text) };
    }
  }

  async placeholders(list: FieldList): Promise<Placeholder[]> {
    const { prepared } = this;
    if (prepared.kind === 'text') {
      throw new SqlError('invalidOperation', 'only an INSERT with a ? among its VALUES has a table, tags and columns');
    }
    return placeholdersOf(await prepared.layouts(this.tableName, this.#client.session()), list);
  }

  bindingOf(columns: readonly BoundColumn[]): Binding {
    return { tableName: this.tableName, tags: this.tags, columns };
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
      this.boundBytes = 0;
      return (await prepared.execute(this.#client.session())).rowCount;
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

  #preparedOf(text: string): PreparedInsert | PreparedText {
    const tokens = tokenize(text);
    const placeholders = tokens.filter((token) => token.text === '?');
    const words = tokens.map((token) => token.text.toLowerCase());
    const takesRows = placeholders.length > 0 && words[0] === 'insert' && !words.includes('select');
    if (!takesRows) return new PreparedText(text, placeholders);
    return new PreparedInsert(parseInsertTemplates(tokens), this.#client.backend, this.#client.database);
  }

  async #closeResult(): Promise<void> {
    const result = this.#result;
    this.#result = undefined;
    await result?.cursor.close();
  }
}
