import { Hono } from 'hono';
import { SqlError } from '../../core/errors.js';
import { isLoginFailure, isTemporary } from '../../core/failure-kinds.js';
import { Zone } from '../../core/time/zone.js';
import { checkName } from '../../sql/names.js';
import type { Gateway, HttpContext, HttpEnv } from '../gateway.js';
import { credentialsOrAnonymous } from '../http/anonymous.js';
import { JSON_HEADERS, sendPieces, sendWhole } from '../http/answer.js';
import { limitSetBy, readBody } from '../http/body.js';
import { Members } from '../http/json-body.js';
import { Refusal } from '../http/refusal.js';
import { sessionOf } from '../http/session.js';
import type { Page } from './answers.js';
import { API, CMD, type Endpoint } from './endpoints.js';
import { Handles } from './handles.js';
import { type Request, runStatement } from './statements.js';
import { Turns } from './turns.js';
import { Workspace } from './workspace.js';

/** The database of a request that names no workspace. */
const DEFAULT_WORKSPACE = 'bigobject';
/** Enough of a statement for the log, which need not copy a long one. */
const LOGGED_LENGTH = 4096;

type Shared = Pick<Request, 'handles' | 'turns'>;

/** BigObject's two endpoints. */
export function bigObjectRoutes(gateway: Gateway): Hono<HttpEnv> {
  const shared = { handles: new Handles(gateway.options), turns: new Turns() };
  return new Hono<HttpEnv>()
    .post('/api', (c) => serve(c, API, shared, gateway))
    .post('/cmd', (c) => serve(c, CMD, shared, gateway))
    .onError((error, c) => {
      const failure = c.get('requestLog').failure(error);
      const endpoint = c.req.path.startsWith('/api') ? API : CMD;
      return new Response(endpoint.failure(failure), { status: statusOf(failure), headers: JSON_HEADERS });
    });
}

async function serve(c: HttpContext, endpoint: Endpoint, shared: Shared, gateway: Gateway): Promise<Response> {
  const { backend, options } = gateway;
  const credentials = await credentialsOrAnonymous(c.env.incoming, gateway);
  c.get('requestLog').user = credentials.user;
  const body = await readBody(c.env.incoming, limitSetBy('boMaxBodySize', options));
  const asked = endpoint.read(Members.parse(body, JSON.parse));
  c.get('requestLog').statement(Buffer.from(asked.text.slice(0, LOGGED_LENGTH)));
  if (!backend.hasExtendedSql || backend.accountOf === undefined) {
    const reason = 'a TDengine cluster has no Lua, nor the joins and functions that its statements need';
    throw new SqlError('notSupported', `BigObject's API needs Tidegate's embedded store: ${reason}`);
  }

  const database = asked.workspace || DEFAULT_WORKSPACE;
  checkName('database', database);
  const tables = new Workspace({ backend, database, session: sessionOf(c, credentials, undefined, Zone.UTC) });
  const account = await backend.accountOf(credentials);
  const answer = await runStatement({ ...asked, ...shared, tables, account, isOnePage: endpoint.isOnePage });
  const delivery = { mayCompress: options.httpEnableCompress, describeFailure: endpoint.failure };
  if (answer.kind === 'pages') return sendPieces(c, piecesOf(answer.pages, endpoint), delivery);
  return sendWhole(c, endpoint.whole(answer), delivery);
}

async function* piecesOf(pages: AsyncIterable<Page>, endpoint: Endpoint): AsyncGenerator<Buffer, Buffer> {
  for await (const page of pages) {
    const piece = Buffer.from(endpoint.page(page));
    if (endpoint.isOnePage || page.next === -1) return piece;
    yield piece;
  }
  throw new Error('an answer has no last page');
}

/** As in BigObject, what is wrong with a request or its statement is told in the body alone. */
function statusOf(failure: SqlError): number {
  if (failure instanceof Refusal) return failure.status === 400 ? 200 : failure.status;
  if (isLoginFailure(failure)) return 401;
  return isTemporary(failure) ? 503 : 200;
}
