import { setMaxListeners } from 'node:events';
import type { Socket } from 'node:net';
import type { Credentials, Session } from '../../core/backend.js';
import { SqlError } from '../../core/errors.js';
import type { Zone } from '../../core/time/zone.js';
import type { HttpContext } from '../gateway.js';

/** Making a signal costs a twentieth of a small request, so a connection's requests share one. */
const signals = new WeakMap<Socket, AbortSignal>();

/** The session of one HTTP request. Its signal aborts when the connection closes. */
export function sessionOf(c: HttpContext, credentials: Credentials, database: string | undefined, zone: Zone): Session {
  const { socket } = c.env.incoming;
  const signal = signals.get(socket) ?? signalOfClosing(socket);
  return { credentials, database, zone, clientAddress: socket.remoteAddress ?? '', signal };
}

function signalOfClosing(socket: Socket): AbortSignal {
  const controller = new AbortController();
  const abort = (): void => controller.abort(new SqlError('queryKilled', 'the client disconnected'));
  if (socket.destroyed) abort();
  else socket.once('close', abort);
  // Pipelined requests listen at the same time.
  setMaxListeners(0, controller.signal);
  signals.set(socket, controller.signal);
  return controller.signal;
}
