import type { Credentials, Session } from '../../core/backend.js';
import { SqlError } from '../../core/errors.js';
import type { Zone } from '../../core/time/zone.js';
import type { HttpContext } from '../gateway.js';

/** The session of one HTTP request. Its signal aborts if the connection closes before the answer is sent. */
export function sessionOf(c: HttpContext, credentials: Credentials, database: string | undefined, zone: Zone): Session {
  const { incoming, outgoing } = c.env;
  const { socket } = incoming;
  const controller = new AbortController();
  const abort = (): void => controller.abort(new SqlError('queryKilled', 'the client disconnected'));
  if (socket.destroyed) abort();
  outgoing.on('close', () => {
    if (!outgoing.writableFinished) abort();
  });
  return { credentials, database, zone, clientAddress: socket.remoteAddress ?? '', signal: controller.signal };
}
