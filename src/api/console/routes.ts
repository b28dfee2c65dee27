import { Hono } from 'hono';
import type { Gateway, HttpEnv } from '../gateway.js';
import { statementHandler } from '../rest/routes.js';
import { builtFile } from './files.js';

/** More rows than this would only stall a browser. */
const MAX_ROWS = 250_000;

/** The web console: its files, and a REST endpoint that answers in one shape whatever the settings. */
export function consoleRoutes(gateway: Gateway): Hono<HttpEnv> {
  const restfulRowLimit = Math.min(gateway.options.restfulRowLimit ?? MAX_ROWS, MAX_ROWS);
  const options = { ...gateway.options, restApiVersion: 3, httpDbNameMandatory: false, restfulRowLimit };
  const runStatement = statementHandler({ ...gateway, options });
  return new Hono<HttpEnv>()
    .get('/', () => builtFile('index.html'))
    .get('/console/:file', (c) => builtFile(c.req.param('file')))
    .on('POST', ['/console/sql', '/console/sql/:database'], (c) => {
      c.env.outgoing.setHeader('Row-Limit', restfulRowLimit);
      return runStatement(c);
    });
}
