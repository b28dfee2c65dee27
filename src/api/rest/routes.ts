import { Hono } from 'hono';
import type { SqlError } from '../../core/errors.js';
import type { Gateway, HttpContext, HttpEnv } from '../gateway.js';
import { JSON_HEADERS, sendPieces, sendWhole } from '../http/answer.js';
import { type BodyLimit, readBody, statementLimit } from '../http/body.js';
import { Refusal } from '../http/refusal.js';
import { sessionOf } from '../http/session.js';
import { encodeToken } from '../http/token.js';
import { affectedRowsAnswer, resultAnswer } from './answers.js';
import { parametersOf } from './parameters.js';
import { shapeOf } from './shapes.js';

const SPACE = 0x20;
const STATEMENT_PATHS = ['/sql', '/sqlt', '/sqlutc'].flatMap((path) => [path, `${path}/:database`]);

/** TDengine's REST API, 3.x and 2.x. */
export function restRoutes(gateway: Gateway): Hono<HttpEnv> {
  return new Hono<HttpEnv>()
    .on('POST', STATEMENT_PATHS, statementHandler(gateway))
    .get('/login/:user/:password', async (c) => {
      const credentials = c.req.param();
      await gateway.authenticator.check(credentials, c.env.incoming.socket);
      const body = shapeOf(c.req.path, gateway.options).login(encodeToken(credentials));
      return new Response(body, { headers: { ...JSON_HEADERS, 'Cache-Control': 'no-store' } });
    });
}

export function statementHandler(gateway: Gateway): (c: HttpContext) => Promise<Response> {
  const limit = statementLimit(gateway.options.maxSQLLength);
  return (c) => runStatement(c, gateway, limit);
}

async function runStatement(c: HttpContext, gateway: Gateway, limit: BodyLimit): Promise<Response> {
  const { authenticator, backend, options } = gateway;
  const requestLog = c.get('requestLog');
  const credentials = await authenticator.checkRequest(c.env.incoming);
  requestLog.user = credentials.user;

  const shape = shapeOf(c.req.path, options);
  const { database, sessionZone, printedZone, rowsAsObjects } = parametersOf(c, shape, options);
  const statement = await readBody(c.env.incoming, limit);
  refuseBlank(statement);
  requestLog.statement(statement);

  const session = sessionOf(c, credentials, database, sessionZone);
  const layout = {
    shape,
    rowsAsObjects,
    zone: printedZone,
    rowLimit: options.restfulRowLimit ?? shape.defaultRowLimit,
  };
  const delivery = {
    mayCompress: options.httpEnableCompress,
    describeFailure: (failure: SqlError) => `\n${shape.failure(failure)}\n`,
  };
  const mayRelay = shape.version === 3 && options.restfulRowLimit === undefined;
  const relayed = mayRelay ? backend.relay?.(statement, session, layout) : undefined;
  if (relayed !== undefined) return sendPieces(c, relayed, delivery);

  const outcome = await backend.run(statement, session);
  if (outcome.kind === 'rows') return sendPieces(c, resultAnswer(outcome, layout), delivery);
  return sendWhole(c, affectedRowsAnswer(statement, outcome.rowCount, layout), delivery);
}

function refuseBlank(statement: Buffer): void {
  if (statement.some((byte) => byte > SPACE)) return;
  const reason = statement.length === 0 ? 'emptyRequest' : 'blankStatement';
  throw new Refusal(400, reason, 'the body is empty; send a SQL statement in it');
}
