import { STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';

/** Below the minute after which proxies, and Go's client, give up on a silent socket. */
export const PING_INTERVAL_MS = 54_000;

/** Answers a request for a WebSocket over plain HTTP, and closes its connection. */
export function refuseUpgrade(socket: Socket, status: number, mediaType: string, body: string): void {
  const head = [
    `HTTP/1.1 ${status} ${STATUS_CODES[status]}`,
    'Connection: close',
    `Content-Type: ${mediaType}; charset=utf-8`,
    `Content-Length: ${Buffer.byteLength(body)}`,
  ];
  socket.on('error', () => socket.destroy());
  socket.write(`${head.join('\r\n')}\r\n\r\n${body}`);
  socket.destroySoon();
}
