import { Hono } from 'hono';
import type { Backend } from '../core/backend.js';
import type { Gateway, HttpEnv } from './gateway.js';
import { Authenticator } from './http/authenticator.js';
import { frontDoor } from './http/front-door.js';
import type { Load } from './http/load.js';
import { Refusal } from './http/refusal.js';
import type { ApiOptions } from './options.js';
import { answerFailure } from './rest/failure.js';
import { restRoutes } from './rest/routes.js';

/** Every protocol behind one front door. A protocol with no `onError` of its own fails as the REST API does. */
export function createApp(backend: Backend, load: Load, options: ApiOptions): Hono<HttpEnv> {
  const gateway: Gateway = { backend, options, authenticator: new Authenticator(backend, options.log) };
  const app = new Hono<HttpEnv>({ strict: false });

  app.use(frontDoor(load, options));
  app.get('/-/ping', (c) => c.body(null));
  app.route('/rest', restRoutes(gateway));

  app.onError((error, c) => answerFailure(c, error, options));
  app.notFound((c) => {
    const refusal = new Refusal(404, 'badRequest', `no such ${c.req.method} route; statements go to POST /rest/sql`);
    return answerFailure(c, refusal, options);
  });
  return app;
}
