import { SqlError } from '../../../core/errors.js';
import type { Client } from '../client.js';
import { Statement } from '../prepared/statement.js';
import { type Answer, descriptionOf, json } from '../wire/answer.js';
import type { Binding } from '../wire/bind-reader.js';
import { type Request, statementIdOf } from '../wire/request.js';

// What both protocols of prepared statements do alike.

type Fields = object | undefined;

/** An action that takes its turn on the statement that the request names, and answers with the fields it returns. */
export function onStatement<R extends Request>(
  work: (statement: Statement, request: R, client: Client) => Fields | Promise<Fields>,
): (request: R, client: Client) => Promise<Answer> {
  return async (request, client) => {
    const id = statementIdOf(request);
    const fields = await client.statements.use(id, async (statement) => {
      statement.notePrivileges(await client.privileges());
      return work(statement, request, client);
    });
    return json({ stmt_id: id, ...fields });
  };
}

export function init(_: Request, client: Client): Answer {
  return json({ stmt_id: client.statements.add(new Statement(client)) });
}

/** Some drivers close a statement twice, or one that they never opened. */
export async function close(request: Request, client: Client): Promise<Answer> {
  const id = statementIdOf(request);
  const statement = await client.statements.removeInTurn(id);
  await statement?.close();
  return json({ stmt_id: id });
}

export async function bind(
  statement: Statement,
  bindings: Iterable<Binding>,
  bytes: number,
  client: Client,
): Promise<undefined> {
  const limit = client.options.wsMaxMessageSize;
  const alreadyBound = client.statements.all().reduce((sum, { boundBytes }) => sum + boundBytes, 0);
  if (alreadyBound + bytes > limit) {
    const cause = `more than the ${limit} bytes that wsMaxMessageSize allows are bound on this connection`;
    throw new SqlError('statementTooLong', `${cause}; execute smaller batches`);
  }
  await statement.bind(bindings, bytes);
}

export async function execute(statement: Statement): Promise<Fields> {
  return { affected: await statement.execute() };
}

export async function takeResult(statement: Statement, client: Client, idField: string): Promise<Fields> {
  const id = await client.keep(statement.takeResult());
  return client.useResult(id, ({ columns, precision }) => ({ [idField]: id, ...descriptionOf(columns, precision) }));
}
