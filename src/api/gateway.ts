import type { HttpBindings } from '@hono/node-server';
import type { Context } from 'hono';
import type { Backend } from '../core/backend.js';
import type { Authenticator } from './http/authenticator.js';
import type { Load } from './http/load.js';
import type { RequestLog } from './http/request-log.js';
import type { Traffic } from './metrics/traffic.js';
import type { ApiOptions } from './options.js';

/** What the routes of each protocol are given. */
export interface Gateway {
  readonly backend: Backend;
  readonly authenticator: Authenticator;
  readonly load: Load;
  readonly options: ApiOptions;
  readonly traffic: Traffic;
}

export interface HttpEnv {
  Bindings: HttpBindings;
  Variables: { requestLog: RequestLog };
}

export type HttpContext = Context<HttpEnv>;
