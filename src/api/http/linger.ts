import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';

/** Enough for the rest of a large body on a slow link. */
const LINGER_MS = 30_000;

/**
 * Reads and discards what is left of a request that is answered early, as a refusal is. To close a socket with bytes
 * unread resets the connection, and a client that is still sending would see a broken pipe in place of the reason.
 */
export function lingerAfterAnswer(request: IncomingMessage, response: ServerResponse): void {
  // Ahead of Node's own listener, which closes the connection if the client asked for that.
  response.prependListener('finish', () => {
    if (!request.complete) discardRest(request);
  });
}

function discardRest(request: IncomingMessage): void {
  const { socket } = request;
  closeOnlyOurHalf(socket);
  const deadline = setTimeout(() => socket.destroy(), LINGER_MS).unref();
  const stopWaiting = (): void => clearTimeout(deadline);
  socket.once('close', stopWaiting);
  request.unpipe().resume();
  request.once('end', () => {
    stopWaiting();
    socket.off('close', stopWaiting);
    if (socket.writableEnded) socket.destroySoon();
  });
}

/** Node's server has no setting for how it closes, so its one call to close this socket is caught. */
function closeOnlyOurHalf(socket: Socket): void {
  const { destroySoon } = socket;
  socket.destroySoon = () => socket.end();
  process.nextTick(() => {
    socket.destroySoon = destroySoon;
  });
}
