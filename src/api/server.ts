import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerOptions } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import type { Backend } from '../core/backend.js';
import { createApp } from './app.js';
import type { Gateway } from './gateway.js';
import { Authenticator } from './http/authenticator.js';
import { declineUpgrade } from './http/decline-upgrade.js';
import { answerHalfClosed } from './http/half-close.js';
import { lingerAfterAnswer } from './http/linger.js';
import { Load } from './http/load.js';
import { Traffic } from './metrics/traffic.js';
import { LiveQueries } from './nsdb/live/index.js';
import type { ApiOptions } from './options.js';
import { WebSockets } from './websocket/index.js';

export interface HttpServer {
  readonly url: string;
  /** Stops listening, and resolves once running requests have finished. */
  close(): Promise<void>;
}

const TIMEOUTS: ServerOptions = {
  // Well above the 90 s for which Go's clients pool a connection: a POST sent on a closing one is lost.
  keepAliveTimeout: 600_000,
  headersTimeout: 60_000,
  // An upload takes as long as it needs. `dropIfStalled` ends one that makes no progress.
  requestTimeout: 0,
};

/** How long a stop waits for running requests. Below the 30 s after which Kubernetes kills a process. */
const STOP_GRACE_MS = 25_000;
const IDLE_SWEEP_MS = 50;
/** Node's default of 511 drops connections when a fleet of collectors reconnects at once. */
const BACKLOG = 4096;

export async function listen(backend: Backend, options: ApiOptions): Promise<HttpServer> {
  const load = new Load(options);
  const gateway: Gateway = {
    backend,
    options,
    authenticator: new Authenticator(backend, load, options.log),
    load,
    traffic: new Traffic(),
  };
  const webSockets = new WebSockets(gateway, load);
  const liveQueries = new LiveQueries(gateway);
  // Hono's own clean-up would cut off a refused body after half a second.
  const listener = getRequestListener(createApp(gateway).fetch, {
    hostname: 'localhost',
    autoCleanupIncoming: false,
  });
  const { tls, log } = options;
  // Node 20 ignores this callback, and needs `declineUpgrade`. That cannot work on Node 26, which reads the body first.
  const http = { ...TIMEOUTS, shouldUpgradeCallback: asksForWebSocket };
  const server = tls ? createTlsServer({ ...http, ...tls }, listener) : createServer(http, listener);
  load.watch(server);
  answerHalfClosed(server, tls ? 'secureConnection' : 'connection');
  server.prependListener('request', lingerAfterAnswer);
  server.on('upgrade', (request, _socket, head) => {
    if (!asksForWebSocket(request)) declineUpgrade(server, request, head);
    else if (LiveQueries.serves(request)) liveQueries.upgrade(request, head);
    else webSockets.upgrade(request, head);
  });

  server.listen({ host: options.httpHost, port: options.httpPort, backlog: BACKLOG });
  await once(server, 'listening');
  server.on('error', (error) => log.error({ err: error }, 'Cannot accept a connection'));

  const { address, family, port } = server.address() as AddressInfo;
  return {
    url: `${tls ? 'https' : 'http'}://${family === 'IPv6' ? `[${address}]` : address}:${port}`,
    async close() {
      await drain(server, load);
      await Promise.all([webSockets.finished(), liveQueries.finished()]);
    },
  };
}

function asksForWebSocket(request: IncomingMessage): boolean {
  return request.headers.upgrade?.toLowerCase() === 'websocket';
}

async function drain(server: Server, load: Load): Promise<void> {
  const closed = new Promise((resolve) => server.close(resolve));
  load.stopAdmitting();
  const sweep = setInterval(() => load.closeIdleConnections(), IDLE_SWEEP_MS);
  const deadline = setTimeout(() => load.closeAllConnections(), STOP_GRACE_MS);
  await closed;
  clearInterval(sweep);
  clearTimeout(deadline);
}
