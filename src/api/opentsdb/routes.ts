import { Hono } from 'hono';
import { answerFailure, destinationOf } from '../collectors/http.js';
import { storePoints } from '../collectors/store-points.js';
import type { Gateway, HttpContext, HttpEnv } from '../gateway.js';
import { limitSetBy, readBody } from '../http/body.js';
import { readJsonPoints } from './json.js';
import { readTelnet } from './telnet.js';

/** OpenTSDB's two forms, both over HTTP. */
export function opentsdbRoutes(gateway: Gateway): Hono<HttpEnv> {
  const limit = limitSetBy('smlMaxBodySize', gateway.options);
  const put = async (c: HttpContext, read: typeof readTelnet): Promise<Response> => {
    const destination = await destinationOf(c, gateway, c.req.param('database'));
    const body = await readBody(c.env.incoming, limit);
    await storePoints(await read(body, c.req.query('table_name_key') || undefined), destination);
    return c.body(null, 204);
  };
  return new Hono<HttpEnv>()
    .post('/put/telnet/:database', (c) => put(c, readTelnet))
    .post('/put/json/:database', (c) => put(c, readJsonPoints))
    .onError((error, c) => answerFailure(c, error));
}
