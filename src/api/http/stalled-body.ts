import type { IncomingMessage } from 'node:http';

const SILENCE_MS = 300_000;

/** A body may take as long as it needs, but a client that has stopped sending it loses its connection. */
export function dropIfStalled(request: IncomingMessage): void {
  if (request.complete) return;
  const { socket } = request;
  let bytesSeen = socket.bytesRead;
  const watch = setInterval(() => {
    if (!request.complete && socket.bytesRead === bytesSeen) socket.destroy();
    if (request.complete || socket.destroyed) clearInterval(watch);
    bytesSeen = socket.bytesRead;
  }, SILENCE_MS).unref();
  request.once('close', () => clearInterval(watch));
}
