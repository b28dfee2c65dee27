import { LosslessNumber, parse, stringify } from 'lossless-json';
import { SqlError } from '../../../core/errors.js';
import { typeCodeOf } from '../../type-codes.js';
import type { Client } from '../client.js';
import { columnOfTexts } from '../prepared/conversion.js';
import type { Field, InsertLayout, Role } from '../prepared/insert-layout.js';
import { PLACEHOLDER } from '../prepared/insert-template.js';
import { Statement } from '../prepared/statement.js';
import { type Answer, descriptionOf, json, NO_ANSWER, PRECISION_CODES } from '../wire/answer.js';
import { type Binding, readBindings } from '../wire/bind-reader.js';
import { readRawBlock } from '../wire/block-reader.js';
import { widthOf } from '../wire/block-writer.js';
import { malformed } from '../wire/byte-reader.js';
import { type Request, statementIdOf } from '../wire/request.js';
import { type Actions, checkVersion } from './action.js';

const BIND_TYPES: Readonly<Record<Role, number>> = { column: 1, tag: 2, tableName: 4 };
const ALL_COLUMNS = -1;

/** The first protocol, in which a table's name, its tags and its rows each take a message. */
export const stmtActions: Actions = {
  text: {
    init,
    prepare: onStatement(async (statement, { args }) => {
      await statement.prepare(args.text('sql'));
      return { is_insert: statement.prepared.kind === 'insert' };
    }),
    set_table_name: onStatement(async (statement, { args }, client) => {
      statement.tableName = args.text('name');
      statement.tags = [];
      await layoutOf(statement, client);
    }),
    set_tags: onStatement(async (statement, { text }, client) => {
      const { tags, clock } = await layoutOf(statement, client);
      const [fields, values] = [tags.filter(isBound), tagsIn(text)];
      if (values.length !== fields.length) throw malformed(`${values.length} tags are bound, not ${fields.length}`);
      statement.tags = fields.map((field, index) => columnOfTexts([values[index]], field, clock));
    }),
    get_tag_fields: onStatement(async (statement, _, client) => ({
      fields: describeFields(await layoutOf(statement, client), 'tags'),
    })),
    get_col_fields: onStatement(async (statement, _, client) => ({
      fields: describeFields(await layoutOf(statement, client), 'columns'),
    })),
    // Rows join the batch as they are bound.
    add_batch: onStatement(() => undefined),
    exec: onStatement(execute),
    use_result: onStatement((statement, _, client) => takeResult(statement, client, 'result_id')),
    async close(request, client) {
      await close(request, client);
      return NO_ANSWER;
    },
  },
  binary: {
    set_tags: onStatement((statement, { body }) => {
      statement.tags = readRawBlock(body);
    }),
    bind: onStatement((statement, { body }, client) => {
      const bytes = body.remaining;
      const { tableName, tags } = statement;
      return bind(statement, [{ tableName, tags, columns: readRawBlock(body) }], bytes, client);
    }),
  },
};

/** The second protocol, in which one message binds many tables. */
export const stmt2Actions: Actions = {
  text: {
    stmt2_init: init,
    stmt2_prepare: onStatement(async (statement, { args }, client) => {
      await statement.prepare(args.text('sql'));
      const { prepared } = statement;
      if (prepared.kind === 'text') return { is_insert: false, fields: null, fields_count: prepared.placeholderCount };
      const areKnown = args.isTrue('get_fields') && !prepared.dependsOnBoundName;
      const fields = areKnown ? describeFields(await layoutOf(statement, client), 'fields') : null;
      return { is_insert: true, fields, fields_count: fields?.length ?? 0 };
    }),
    stmt2_exec: onStatement(execute),
    stmt2_result: onStatement((statement, _, client) => takeResult(statement, client, 'id')),
    stmt2_close: close,
  },
  binary: {
    stmt2_bind: onStatement((statement, request, client) => {
      checkVersion(request);
      if (request.body.i32() !== ALL_COLUMNS) throw malformed('bind all columns at once, with the column index -1');
      const payload = request.body.bytes(request.body.remaining);
      return bind(statement, readBindings(payload), payload.length, client);
    }),
  },
};

type Fields = object | undefined;

/** An action that takes its turn on the statement that the request names, and answers with the fields it returns. */
function onStatement<R extends Request>(
  work: (statement: Statement, request: R, client: Client) => Fields | Promise<Fields>,
): (request: R, client: Client) => Promise<Answer> {
  return async (request, client) => {
    const id = statementIdOf(request);
    const fields = await client.statements.use(id, (statement) => work(statement, request, client));
    return json({ stmt_id: id, ...fields });
  };
}

function init(_: Request, client: Client): Answer {
  return json({ stmt_id: client.statements.add(new Statement(client)) });
}

async function close(request: Request, client: Client): Promise<Answer> {
  const id = statementIdOf(request);
  await client.statements.use(id, () => client.statements.remove(id)?.close());
  return json({ stmt_id: id });
}

async function bind(
  statement: Statement,
  bindings: Iterable<Binding>,
  bytes: number,
  client: Client,
): Promise<undefined> {
  const limit = client.options.wsMaxMessageSize;
  if (client.statements.all().reduce((sum, { boundBytes }) => sum + boundBytes, bytes) > limit) {
    const cause = `more than the ${limit} bytes that wsMaxMessageSize allows are bound on this connection`;
    throw new SqlError('statementTooLong', `${cause}; execute smaller batches`);
  }
  await statement.bind(bindings, bytes);
}

async function execute(statement: Statement): Promise<Fields> {
  return { affected: await statement.execute() };
}

async function takeResult(statement: Statement, client: Client, idField: string): Promise<Fields> {
  const query = statement.takeResult();
  return { [idField]: await client.keep(query), ...descriptionOf(query.columns, query.precision) };
}

function layoutOf(statement: Statement, client: Client): Promise<InsertLayout> {
  return statement.insert.layout(statement.tableName, client.session());
}

function isBound({ slot }: Field): boolean {
  return slot === PLACEHOLDER;
}

function describeFields(layout: InsertLayout, list: 'fields' | 'tags' | 'columns'): object[] {
  return layout[list].filter(isBound).map(({ name, type, role }) => ({
    name,
    field_type: typeCodeOf(type),
    precision: type.name === 'TIMESTAMP' ? PRECISION_CODES[layout.clock.precision] : (type.digits ?? 0),
    scale: type.scale ?? 0,
    bytes: type.name === 'DECIMAL' ? type.length : widthOf(type),
    bind_type: BIND_TYPES[role],
  }));
}

/** The tags of a `set_tags` message as text, with every digit of their numbers. */
function tagsIn(message: string): (string | null)[] {
  let tags: unknown;
  try {
    tags = (parse(message) as { args?: { tags?: unknown } }).args?.tags;
  } catch {
    throw malformed('the tags cannot be read: they repeat a key or are nested too deeply');
  }
  if (!Array.isArray(tags)) throw malformed('tags must be a list');
  return tags.map((tag: unknown) => {
    if (tag === null || typeof tag === 'string') return tag;
    return tag instanceof LosslessNumber ? tag.value : (stringify(tag) ?? null);
  });
}
