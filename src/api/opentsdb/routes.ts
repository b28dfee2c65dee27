import { Hono } from 'hono';
import { collect, type PointReader } from '../collectors/collect.js';
import { answerFailure, destinationOf } from '../collectors/http.js';
import type { Gateway, HttpContext, HttpEnv } from '../gateway.js';
import { readJsonPoints } from './json.js';
import { readTelnet } from './telnet.js';

/** OpenTSDB's two forms, both over HTTP. */
export function opentsdbRoutes(gateway: Gateway): Hono<HttpEnv> {
  const put = async (c: HttpContext, read: PointReader): Promise<Response> => {
    return collect(c, gateway, await destinationOf(c, gateway, c.req.param('database')), read);
  };
  return new Hono<HttpEnv>()
    .post('/put/telnet/:database', (c) => put(c, readTelnet))
    .post('/put/json/:database', (c) => put(c, readJsonPoints))
    .onError((error, c) => answerFailure(c, error));
}
