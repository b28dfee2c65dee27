import type { ServerResponse } from 'node:http';
import type { MiddlewareHandler } from 'hono';
import type { Gateway, HttpEnv } from '../gateway.js';
import { checkOrigin } from './origin.js';
import { RequestLog } from './request-log.js';

const PREFLIGHT_HEADERS = {
  'Access-Control-Allow-Methods': 'GET, POST, DELETE',
  'Access-Control-Allow-Headers': 'Authorization, Content-Type, Content-Encoding',
  'Access-Control-Max-Age': '43200',
};

/** What every request passes before its route: the log, the origin check and the limits on load. */
export function frontDoor({ options, traffic, load }: Gateway): MiddlewareHandler<HttpEnv> {
  return (c, next) => {
    const { incoming, outgoing } = c.env;
    c.set('requestLog', new RequestLog(c, options, traffic));

    const otherOrigin = checkOrigin(incoming.headers, options);
    if (otherOrigin !== undefined) allowOrigin(outgoing, otherOrigin);
    load.admit(incoming, outgoing);

    const isPreflight = otherOrigin !== undefined && incoming.method === 'OPTIONS';
    return isPreflight ? Promise.resolve(c.body(null, 204, PREFLIGHT_HEADERS)) : next();
  };
}

function allowOrigin(response: ServerResponse, origin: string): void {
  response.setHeader('Access-Control-Allow-Origin', origin);
  response.setHeader('Vary', 'Origin');
}
