import type { IncomingMessage, Server } from 'node:http';
import { TLSSocket } from 'node:tls';

/**
 * Serves a request that offers another protocol as if it had not. Java's HttpClient and `curl --http2` offer HTTP/2
 * with every first request, and Node has already taken the socket from its parser, so the request is put back.
 */
export function declineUpgrade(server: Server, request: IncomingMessage, head: Buffer): void {
  const { method, url, httpVersion, rawHeaders, socket } = request;
  const lines = [`${method} ${url} HTTP/${httpVersion}`];
  for (let at = 0; at < rawHeaders.length; at += 2) {
    if (rawHeaders[at].toLowerCase() !== 'upgrade') lines.push(`${rawHeaders[at]}: ${rawHeaders[at + 1]}`);
  }
  socket.unshift(Buffer.concat([Buffer.from(`${lines.join('\r\n')}\r\n\r\n`, 'latin1'), head]));
  server.emit(socket instanceof TLSSocket ? 'secureConnection' : 'connection', socket);
}
