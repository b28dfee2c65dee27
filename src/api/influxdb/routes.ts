import { Hono } from 'hono';
import type { Credentials } from '../../core/backend.js';
import { collect } from '../collectors/collect.js';
import { answerFailure, badParameter, destinationOf } from '../collectors/http.js';
import type { Gateway, HttpContext, HttpEnv } from '../gateway.js';
import { type LinePrecision, linePrecisionNamed, readLineProtocol } from './line-protocol.js';

/** InfluxDB's own words for a failure. */
const CODES: Readonly<Record<number, string>> = {
  400: 'invalid',
  401: 'unauthorized',
  403: 'forbidden',
  413: 'request too large',
  415: 'unsupported media type',
  503: 'unavailable',
};

/** The write route of InfluxDB 1.x. */
export function influxdbRoutes(gateway: Gateway): Hono<HttpEnv> {
  return new Hono<HttpEnv>()
    .post('/write', async (c) => {
      const destination = await destinationOf(c, gateway, c.req.query('db'), credentialsInQuery(c));
      const precision = precisionOf(c);
      return collect(c, gateway, destination, (body, reading) => readLineProtocol(body, reading, precision));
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
