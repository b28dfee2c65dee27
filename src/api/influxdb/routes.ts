import { Hono } from 'hono';
import type { Credentials } from '../../core/backend.js';
import { answerFailure, badParameter, destinationOf } from '../collectors/http.js';
import { storePoints } from '../collectors/store-points.js';
import type { Gateway, HttpContext, HttpEnv } from '../gateway.js';
import { limitSetBy, readBody } from '../http/body.js';
import { type LinePrecision, linePrecisionNamed, readLineProtocol } from './line-protocol.js';

/** InfluxDB's own words for a failure. */
const CODES: Readonly<Record<number, string>> = {
  400: 'invalid',
  401: 'unauthorized',
  403: 'forbidden',
  413: 'request too large',
  415: 'unsupported media type',
  429: 'too many requests',
  503: 'unavailable',
};

/** The write route of InfluxDB 1.x. */
export function influxdbRoutes(gateway: Gateway): Hono<HttpEnv> {
  const limit = limitSetBy('smlMaxBodySize', gateway.options);
  return new Hono<HttpEnv>()
    .post('/write', async (c) => {
      const destination = await destinationOf(c, gateway, c.req.query('db'), credentialsInQuery(c));
      const options = { precision: precisionOf(c), tableNameKey: c.req.query('table_name_key') || undefined };
      const body = await readBody(c.env.incoming, limit);
      await storePoints(await readLineProtocol(body, options), destination);
      return c.body(null, 204);
    })
    .onError((error, c) => {
      // InfluxDB 1.x's clients, Telegraf among them, show `error`; TDengine and InfluxDB 2 send `message`.
      return answerFailure(c, error, (status, message) => {
        return { code: CODES[status] ?? 'internal error', message, error: message };
      });
    });
}

function credentialsInQuery(c: HttpContext): Credentials | undefined {
  const user = c.req.query('u');
  return user ? { user, password: c.req.query('p') ?? '' } : undefined;
}

function precisionOf(c: HttpContext): LinePrecision {
  const precision = linePrecisionNamed(c.req.query('precision'));
  if (precision === undefined) throw badParameter('precision is one of ns, u, ms, s, m and h');
  return precision;
}
