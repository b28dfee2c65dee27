import { Hono } from 'hono';
import { bigObjectRoutes } from './bigobject/routes.js';
import { consoleRoutes } from './console/routes.js';
import type { Gateway, HttpEnv } from './gateway.js';
import { frontDoor } from './http/front-door.js';
import { Refusal } from './http/refusal.js';
import { influxdbRoutes } from './influxdb/routes.js';
import { metricsRoutes } from './metrics/routes.js';
import { nsdbRoutes } from './nsdb/routes.js';
import { openApiRoutes } from './openapi/routes.js';
import { opentsdbRoutes } from './opentsdb/routes.js';
import { prometheusRoutes } from './prometheus/routes.js';
import { answerFailure } from './rest/failure.js';
import { restRoutes } from './rest/routes.js';
import { uploadRoutes } from './upload/routes.js';

/** Every protocol behind one front door. A protocol with no `onError` of its own fails as the REST API does. */
export function createApp(gateway: Gateway): Hono<HttpEnv> {
  const { options } = gateway;
  const app = new Hono<HttpEnv>({ strict: false });

  app.use(frontDoor(gateway));
  app.get('/-/ping', (c) => c.body(null));
  app.route('/rest', restRoutes(gateway));
  app.route('/rest/upload', uploadRoutes(gateway));
  app.route('/influxdb/v1', influxdbRoutes(gateway));
  app.route('/opentsdb/v1', opentsdbRoutes(gateway));
  app.route('/prometheus/v1', prometheusRoutes(gateway));
  app.route('/metrics', metricsRoutes(gateway));
  app.route('/', openApiRoutes());
  app.route('/', nsdbRoutes(gateway));
  app.route('/', bigObjectRoutes(gateway));
  app.route('/', consoleRoutes(gateway));

  app.onError((error, c) => answerFailure(c, error, options));
  app.notFound((c) => {
    const refusal = new Refusal(404, 'badRequest', `no such ${c.req.method} route; statements go to POST /rest/sql`);
    return answerFailure(c, refusal, options);
  });
  return app;
}
