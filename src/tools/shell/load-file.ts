import type { Client } from '../../client/client.js';
import { SqlError } from '../../core/errors.js';
import { descriptionIn } from '../../core/table-description.js';
import { quoteName, quoteString } from '../../sql/names.js';
import { lowerAscii } from '../../sql/syntax/tokens.js';
import { encodingOf } from '../encoding.js';
import { ToolFailure } from '../failure.js';
import { SUBTABLE_COLUMN } from '../formats.js';
import { counted } from '../progress.js';
import {
  hasLoneApostrophe,
  type QuotedField,
  type QuotedRecord,
  quotedRecordsOf,
  unclosedQuote,
} from '../quoted-records.js';
import { textOf } from '../text-file.js';
import type { InsertPart, SubtablesFromFile } from './file-clauses.js';

// A line of a file is a list of values as a statement has them, so the server reads it as it reads any other.

/** Even in characters of three bytes, a statement stays below TDengine's limit. */
const STATEMENT_CHARACTERS = 256 * 1024;
/** What may stand without quotes: numbers, words such as NULL, and times such as `now() - 1h`. */
const BARE_VALUE = /^(?:[-+]?[\d.][\w.]*(?:e[-+]\d+)?|null|true|false|(?:now|today)(?:\(\))?)(?:\s*[-+]\s*\d+[a-z])?$/i;
const PLACE = / \(line (\d+), column \d+\)$/;

/** A statement's text for one line of a file. It has no line break, so a failure's place tells the file's line. */
interface Clause {
  readonly line: number;
  readonly text: string;
}

/** Resolves to the number of rows affected. */
export async function insertFromFiles(client: Client, parts: readonly InsertPart[]): Promise<number> {
  let rowCount = 0;
  const send = async (statement: string): Promise<void> => {
    rowCount += await client.execute(statement);
  };
  try {
    for (const { text, path } of parts) {
      if (path === undefined) await send(`INSERT INTO ${text}`);
      else await sendFile(path, `INSERT INTO ${text} VALUES`, rowOf, send);
    }
    return rowCount;
  } catch (error) {
    if (error instanceof Error && rowCount > 0) error.message += `. Rows stored before that: ${rowCount}`;
    throw error;
  }
}

export async function createFromFile(client: Client, creation: SubtablesFromFile): Promise<void> {
  const { ifNotExists, database, supertable, fields: names, path } = creation;
  const nameAt = names.indexOf(SUBTABLE_COLUMN);
  if (nameAt < 0) throw new ToolFailure(`the list before FILE needs ${SUBTABLE_COLUMN}`);
  // TAGS cannot be empty, so a file of names alone sets the first tag to NULL.
  const tags = names.length > 1 ? names.toSpliced(nameAt, 1) : [await firstTagOf(client, database + supertable)];
  const using = `USING ${database}${supertable} (${tags.map(quoteName).join(',')})`;

  const clauseOf = ({ line, fields }: QuotedRecord): string | undefined => {
    const isComment = fields[0].quotes === 'none' && fields[0].text.startsWith('#');
    if (isComment || fields[nameAt]?.text.toLowerCase() === SUBTABLE_COLUMN) return undefined;
    if (fields.length !== names.length) {
      throw new ToolFailure(`line ${line} has ${counted(fields.length, 'field')}, and the list names ${names.length}`);
    }
    const table = database + subtableNameOf(fields[nameAt].text);
    return `${ifNotExists ? 'IF NOT EXISTS ' : ''}${table} ${using} TAGS ${names.length > 1 ? tupleOf(fields.toSpliced(nameAt, 1)) : '(NULL)'}`;
  };
  await sendFile(path, 'CREATE TABLE', clauseOf, (statement) => client.execute(statement));
}

async function firstTagOf(client: Client, supertable: string): Promise<string> {
  const tag = descriptionIn(await client.rows(`DESCRIBE ${supertable}`)).tags.at(0);
  if (tag === undefined) throw new ToolFailure(`${supertable} is not a supertable`);
  return tag.name;
}

/** As in a statement, only backticks keep capitals. */
function subtableNameOf(text: string): string {
  return quoteName(/^`(.*)`$/s.exec(text)?.[1] ?? lowerAscii(text));
}

/** Passes over the records for which `clauseOf` gives nothing. */
async function sendFile(
  path: string,
  opening: string,
  clauseOf: (record: QuotedRecord) => string | undefined,
  send: (statement: string) => Promise<unknown>,
): Promise<void> {
  let clauses: Clause[] = [];
  let length = 0;
  const flush = async (): Promise<void> => {
    try {
      await send([opening, ...clauses.map(({ text }) => text)].join('\n'));
    } catch (error) {
      throw error instanceof SqlError ? inTermsOfFile(error, path, opening, clauses) : error;
    }
    [clauses, length] = [[], 0];
  };
  for await (const record of recordsIn(path)) {
    const text = clauseOf(record);
    if (text === undefined) continue;
    if (record.fields.some(hasLoneApostrophe)) throw unclosedQuote(record.line);
    if (clauses.length > 0 && length + text.length > STATEMENT_CHARACTERS) await flush();
    clauses.push({ line: record.line, text });
    length += text.length;
  }
  if (clauses.length > 0) await flush();
}

async function* recordsIn(path: string): AsyncGenerator<QuotedRecord> {
  const encoding = await encodingOf(path, undefined);
  if (encoding.notice !== undefined) console.error(`${path}: ${encoding.notice}`);
  yield* quotedRecordsOf(textOf(path, encoding), ',');
}

/** A row has a time, so a first line without any number or time is the header. */
function rowOf({ line, fields }: QuotedRecord): string | undefined {
  const isHeader = line === 1 && !fields.some(({ text }) => BARE_VALUE.test(text) || /^\d/.test(text));
  return isHeader ? undefined : tupleOf(fields);
}

function tupleOf(fields: readonly QuotedField[]): string {
  return `(${fields.map(literalOf).join(',')})`;
}

function literalOf({ text, quotes }: QuotedField): string {
  if (quotes === 'none' && (text === '' || BARE_VALUE.test(text))) return text || 'NULL';
  // Only a literal that starts with a single backslash and an x is read as bytes.
  return /^\\x[\da-f]*$/i.test(text) ? `'${text}'` : quoteString(text).replaceAll('\n', '\\n');
}

function inTermsOfFile(
  { code, message }: SqlError,
  path: string,
  opening: string,
  clauses: readonly Clause[],
): SqlError {
  const clause = clauses[Number(PLACE.exec(message)?.[1]) - opening.split('\n').length - 1];
  const lines = clause ? `line ${clause.line}` : `lines ${clauses[0].line} to ${clauses.at(-1)?.line}`;
  return new SqlError(code, `${message.replace(PLACE, '')} (${path}, ${lines})`);
}
