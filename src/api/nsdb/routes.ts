import { Hono } from 'hono';
import { planSelect } from '../../sql/nsdb/plan.js';
import { bindCondition } from '../../sql/nsdb/predicate.js';
import type { Delete, Select } from '../../sql/nsdb/statement-tree.js';
import { deleteSql, recordsSql } from '../../sql/nsdb/translate.js';
import { type Destination, rowsOf } from '../destination/destination.js';
import type { Gateway, HttpContext, HttpEnv } from '../gateway.js';
import { sendPieces } from '../http/answer.js';
import { limitSetBy, readBody } from '../http/body.js';
import { Members, malformed } from '../http/json-body.js';
import { Refusal } from '../http/refusal.js';
import { admitTo } from './admission.js';
import { authorizeBody } from './authorization.js';
import { commandRoutes } from './commands.js';
import { bitIn, storeBit } from './data.js';
import { reasonOf, statusOf } from './failure.js';
import { describeMetric } from './metrics.js';
import { parsedJson } from './parsed.js';
import { spellRecord } from './records.js';
import { metricNameIn, type QueryRequest, queryRequestIn, statementOf } from './requests.js';
import { type Pages, select } from './select.js';

/** An answer goes out in one write unless it is longer than this. */
const PIECE_LENGTH = 64 * 1024;
/** The routes that answer 400 to whatever is wrong with a request. The others answer 500 once it is parsed. */
const STRICT_PATHS = /^\/(data|query\/validate)\/?$/;

/** NSDb's HTTP API. Its failures are plain text. */
export function nsdbRoutes(gateway: Gateway): Hono<HttpEnv> {
  return new Hono<HttpEnv>()
    .get('/status', (c) => c.text('RUNNING'))
    .on(['GET', 'POST'], '/query', (c) => query(c, gateway))
    .post('/query/validate', (c) => validate(c, gateway))
    .post('/data', (c) => write(c, gateway))
    .route('/commands', commandRoutes(gateway))
    .onError((error, c) => {
      const failure = c.get('requestLog').failure(error);
      return c.text(reasonOf(failure), statusOf(failure, STRICT_PATHS.test(c.req.path) ? 400 : 500));
    });
}

async function bodyOf(c: HttpContext, gateway: Gateway): Promise<Members> {
  await authorizeBody(c.env.incoming, gateway);
  return Members.parse(await readBody(c.env.incoming, limitSetBy('nsdbMaxBodySize', gateway.options)));
}

/** The statement may name another metric than the body does, and may write. Both must be allowed. */
async function admitStatement(
  c: HttpContext,
  request: QueryRequest,
  gateway: Gateway,
): Promise<{ statement: Select | Delete | undefined; destination: Destination }> {
  const { db, namespace, metric } = request;
  const asReader = await admitTo(c, { db, namespace, metric, access: 'read' }, gateway);
  c.get('requestLog').statement(Buffer.from(request.queryString));
  const statement = await statementOf(request, asReader.session.signal);
  if (statement.kind === 'write') return { statement: undefined, destination: asReader };
  if (statement.kind === 'select' && statement.metric === metric) return { statement, destination: asReader };
  const access = statement.kind === 'select' ? 'read' : 'write';
  return { statement, destination: await admitTo(c, { db, namespace, metric: statement.metric, access }, gateway) };
}

async function query(c: HttpContext, gateway: Gateway): Promise<Response> {
  const body = await bodyOf(c, gateway);
  const request = queryRequestIn(body);
  const { statement, destination } = await admitStatement(c, request, gateway);
  if (statement?.kind !== 'select' && c.env.incoming.method !== 'POST') {
    throw new Refusal(405, 'badRequest', 'GET /query takes only a SELECT');
  }
  if (statement === undefined) {
    throw new Refusal(
      500,
      'badRequest',
      '/query takes SELECT and DELETE: insert through /data, and drop through /commands',
    );
  }
  const now = BigInt(Date.now());
  const metric = await describeMetric(destination, statement.metric);
  if (statement.kind === 'delete') {
    const predicate = statement.condition && bindCondition(statement.condition, metric, now);
    await rowsOf(destination, deleteSql(metric, predicate));
    return c.text('Ok');
  }
  const rest = body.flag('parsed') ? `,"parsed":${parsedJson(statement, request, now)}` : '';
  const pages = select(planSelect(statement, metric, now), destination);
  return sendPieces(c, answerOf(pages, rest), {
    mayCompress: gateway.options.httpEnableCompress,
    describeFailure: (failure) => `\n${reasonOf(failure)}\n`,
  });
}

async function* answerOf(pages: Pages, rest: string): AsyncGenerator<Buffer, Buffer> {
  let piece = '{"records":[';
  let separator = '';
  for await (const page of pages) {
    for (const record of page) {
      piece += separator + spellRecord(record, false);
      separator = ',';
    }
    if (piece.length < PIECE_LENGTH) continue;
    yield Buffer.from(piece);
    piece = '';
  }
  return Buffer.from(`${piece}]${rest}}`);
}

async function validate(c: HttpContext, gateway: Gateway): Promise<Response> {
  const { statement, destination } = await admitStatement(c, queryRequestIn(await bodyOf(c, gateway)), gateway);
  if (statement?.kind !== 'select') throw malformed('only a SELECT can be validated');
  const plan = planSelect(statement, await describeMetric(destination, statement.metric), BigInt(Date.now()));
  // Only the backend knows whether the user may read, and how long a pattern may be.
  await rowsOf(destination, recordsSql({ ...plan, limit: 0n }, [plan.metric.timestamp]));
  return c.text('');
}

async function write(c: HttpContext, gateway: Gateway): Promise<Response> {
  const body = await bodyOf(c, gateway);
  const name = metricNameIn(body);
  const destination = await admitTo(c, { ...name, access: 'write' }, gateway);
  await storeBit(bitIn(body.object('bit')), name.metric, destination);
  return c.text('OK');
}
