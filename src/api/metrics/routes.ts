import { Hono } from 'hono';
import type { Gateway, HttpEnv } from '../gateway.js';

/** It asks for no credentials, so no metric names a database, a table or a user. */
export function metricsRoutes({ backend, traffic, load }: Gateway): Hono<HttpEnv> {
  return new Hono<HttpEnv>().get('/', async () => {
    const { expose } = await import('./exposition.js');
    return expose([...traffic.metrics(), ...load.metrics(), ...((await backend.metrics?.()) ?? [])]);
  });
}
