import type { Credentials, Outcome, ResultSet, TableWrite } from '../core/backend.js';
import type { Value } from '../core/batch.js';
import { SqlError } from '../core/errors.js';
import { isMissingTable } from '../core/failure-kinds.js';
import { rowsIn } from '../core/result-rows.js';
import { descriptionIn, type TableDescription } from '../core/table-description.js';
import type { Precision } from '../core/time/precision.js';
import type { Zone } from '../core/time/zone.js';
import { quoteString } from '../sql/names.js';
import { insertsOf } from './inserts.js';
import { qualifiedName } from './names.js';
import { outcomeOf } from './outcome.js';
import type { Answer, Request, Send } from './request.js';

/** What goes with each statement. */
export interface ClientSession {
  readonly credentials: Credentials;
  readonly database?: string | undefined;
  readonly zone?: Zone | undefined;
  readonly signal?: AbortSignal | undefined;
}

export interface DatabaseDescription {
  readonly precision: Precision;
  /** The age at which rows expire. */
  readonly keepMinutes: number;
}

const MINUTES_PER_UNIT: Readonly<Record<string, number>> = { m: 1, h: 60, d: 1440 };

/** Runs SQL on any server that speaks `/rest/sql`. Failures are `SqlError`s. */
export class Client {
  readonly #send: Send;

  constructor(
    send: Send,
    readonly session: ClientSession,
  ) {
    this.#send = send;
  }

  /** A client on the same connections, with part of the session changed. */
  with(changes: Partial<ClientSession>): Client {
    return new Client(this.#send, { ...this.session, ...changes });
  }

  /** A client whose failures say which server they came from, for work that has several. */
  called(name: string): Client {
    const send = this.#send;
    return new Client(async function* (request: Request): Answer {
      try {
        return yield* send(request);
      } catch (error) {
        throw error instanceof SqlError ? new SqlError(error.code, `${name}: ${error.message}`) : error;
      }
    }, this.session);
  }

  run(statement: string | Buffer): Promise<Outcome> {
    const bytes = typeof statement === 'string' ? Buffer.from(statement) : statement;
    const request: Request = { ...this.session, statement: bytes };
    return outcomeOf(this.#send, request);
  }

  /** Runs a statement that answers with rows, which are read as they arrive. */
  async query(statement: string): Promise<ResultSet> {
    const outcome = await this.run(statement);
    if (outcome.kind === 'rows') return outcome;
    throw new SqlError('invalidOperation', 'the statement gave no rows: it is not a query');
  }

  /** Every row of a small answer. */
  async rows(statement: string): Promise<Value[][]> {
    return rowsIn(await this.run(statement));
  }

  /** Runs a statement that changes something, and resolves to the number of rows affected. */
  async execute(statement: string | Buffer): Promise<number> {
    const outcome = await this.run(statement);
    return outcome.kind === 'affected' ? outcome.rowCount : (await rowsIn(outcome)).length;
  }

  /** Stores rows, in as many statements as they need. Values are converted as INSERT converts them. */
  async write(writes: readonly TableWrite[]): Promise<number> {
    let rowCount = 0;
    for (const statement of insertsOf(writes)) rowCount += await this.execute(statement);
    return rowCount;
  }

  /** Undefined if the database has no such table. */
  async describeTable(database: string, table: string): Promise<TableDescription | undefined> {
    try {
      return descriptionIn(await this.rows(`DESCRIBE ${qualifiedName(database, table)}`));
    } catch (error) {
      if (isMissingTable(error)) return undefined;
      throw error;
    }
  }

  async describeDatabase(database: string): Promise<DatabaseDescription | undefined> {
    const [row] = await this.rows(
      `SELECT \`precision\`, \`keep\` FROM information_schema.ins_databases WHERE name = ${quoteString(database)}`,
    );
    if (row === undefined) return undefined;
    const [, count, unit] = /(\d+)([mhd])$/.exec(String(row[1])) ?? [];
    return { precision: row[0] as Precision, keepMinutes: Number(count) * MINUTES_PER_UNIT[unit] };
  }

  /** DESCRIBE alone cannot tell a supertable from its subtables. */
  async isSupertable(database: string, table: string): Promise<boolean> {
    const condition = `db_name = ${quoteString(database)} AND stable_name = ${quoteString(table)}`;
    return (await this.rows(`SELECT stable_name FROM information_schema.ins_stables WHERE ${condition}`)).length > 0;
  }

  /** `from` is what follows FROM. TDengine can be set to answer with no row in place of a count of 0. */
  async count(from: string): Promise<number> {
    const rows = await this.rows(`SELECT COUNT(*) FROM ${from}`);
    return Number(rows.at(0)?.[0] ?? 0);
  }

  countRows(database: string, table: string): Promise<number> {
    return this.count(qualifiedName(database, table));
  }

  /** The name of the zone in which the server reads this session's timestamps. */
  async zoneName(): Promise<string> {
    const [[zone]] = await this.rows('SELECT TIMEZONE()');
    return String(zone).replace(/\s*\(.*$/, '');
  }
}
