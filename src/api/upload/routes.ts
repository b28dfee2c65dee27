import { Hono } from 'hono';
import { type CsvRecord, csvRecordsOf } from '../../core/csv-records.js';
import { SqlError } from '../../core/errors.js';
import { quoteString } from '../../sql/names.js';
import { type Destination, qualifiedName } from '../destination/destination.js';
import { describeTable } from '../destination/tables.js';
import type { Gateway, HttpContext, HttpEnv } from '../gateway.js';
import { JSON_HEADERS } from '../http/answer.js';
import { Refusal } from '../http/refusal.js';
import { sessionOf } from '../http/session.js';
import { affectedRowsAnswer } from '../rest/answers.js';
import { shapeOf } from '../rest/shapes.js';
import { dataPartsOf } from './parts.js';

/** A character is at most three bytes, so a statement stays below TDengine's 1 MB. */
const STATEMENT_CHARACTERS = 256 * 1024;

/** taosAdapter's upload of CSV that has no header, and the table's columns in order. */
export function uploadRoutes(gateway: Gateway): Hono<HttpEnv> {
  return new Hono<HttpEnv>().post('/', (c) => upload(c, gateway));
}

async function upload(c: HttpContext, { authenticator, backend, options }: Gateway): Promise<Response> {
  const credentials = await authenticator.checkRequest(c.env.incoming);
  c.get('requestLog').user = credentials.user;
  const { db: database, table } = c.req.query();
  if (!database || !table) {
    throw new Refusal(400, 'badRequest', 'the URL must name the table, as in ?db=power&table=d1');
  }

  const destination = { backend, database, session: sessionOf(c, credentials, database, options.timezone) };
  const { columns } = await describeTable(destination, table);
  const inserter = new Inserter(destination, qualifiedName(destination, table), columns.length);
  try {
    for await (const text of dataPartsOf(c.env.incoming)) {
      for await (const record of csvRecordsOf(text, { delimiter: ',', trim: false })) await inserter.add(record);
      await inserter.flush();
    }
  } catch (error) {
    if (error instanceof SqlError) error.message += `. Rows stored before that: ${inserter.rowCount}`;
    throw error;
  }
  const layout = { shape: shapeOf(c.req.path, options), zone: options.timezone, rowsAsObjects: false, rowLimit: 1 };
  return new Response(affectedRowsAnswer(Buffer.alloc(0), inserter.rowCount, layout), { headers: JSON_HEADERS });
}

/** Gives each field to INSERT as a string, which reads it as its column's type on any backend. */
class Inserter {
  rowCount = 0;
  #rows = '';
  #lines: number[] = [];

  constructor(
    readonly destination: Destination,
    readonly table: string,
    readonly columnCount: number,
  ) {}

  async add({ line, cells }: CsvRecord): Promise<void> {
    if (cells.length !== this.columnCount) {
      throw new SqlError(
        'wrongColumnCount',
        `line ${line} has ${cells.length} fields, and the table ${this.columnCount} columns`,
      );
    }
    const row = `(${cells.map((cell) => (cell === null ? 'NULL' : quoteString(cell))).join(',')})`;
    if (this.#rows.length + row.length > STATEMENT_CHARACTERS) await this.flush();
    this.#rows += row;
    this.#lines.push(line);
  }

  async flush(): Promise<void> {
    const [rows, lines] = [this.#rows, this.#lines];
    [this.#rows, this.#lines] = ['', []];
    if (lines.length === 0) return;
    const { backend, session } = this.destination;
    try {
      const outcome = await backend.run(Buffer.from(`INSERT INTO ${this.table} VALUES ${rows}`), session);
      if (outcome.kind === 'affected') this.rowCount += outcome.rowCount;
    } catch (error) {
      throw error instanceof SqlError ? new SqlError(error.code, inTermsOfLines(error.message, lines)) : error;
    }
  }
}

/** The uploader never saw the statement. The embedded store names one of its rows, and TDengine does not. */
function inTermsOfLines(message: string, lines: readonly number[]): string {
  const cause = message.replace(/ \(line \d+, column \d+\)$/, '');
  const located = cause.replace(/\brow (\d+) of `(?:[^`]|``)*`/, (_, row) => `line ${lines[row - 1]}`);
  return located === cause ? `in lines ${lines[0]} to ${lines.at(-1)}: ${cause}` : located;
}
