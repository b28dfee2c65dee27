import { Hono } from 'hono';
import { answerFailure } from '../collectors/http.js';
import type { Gateway, HttpEnv } from '../gateway.js';

/** Prometheus's remote write and remote read. Both answer 202, as TDengine does. The first use loads their libraries. */
export function prometheusRoutes(gateway: Gateway): Hono<HttpEnv> {
  return new Hono<HttpEnv>()
    .post('/remote_write/:database', async (c) => {
      const { remoteWrite } = await import('./remote.js');
      return remoteWrite(c, gateway, c.req.param('database'));
    })
    .post('/remote_read/:database', async (c) => {
      const { remoteRead } = await import('./remote.js');
      return remoteRead(c, gateway, c.req.param('database'));
    })
    .onError((error, c) => answerFailure(c, error));
}
