import { Hono } from 'hono';
import { builtFile } from '../console/files.js';
import type { HttpEnv } from '../gateway.js';

/** The description of the HTTP routes, which is loaded only when it is asked for, and Swagger UI to read it in. */
export function openApiRoutes(): Hono<HttpEnv> {
  return new Hono<HttpEnv>()
    .get('/openapi.json', async (c) => c.json((await import('./document.js')).openApiDocument()))
    .get('/swagger', () => builtFile('swagger.html'));
}
