import type { Server, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';

/** Every answer begins so, whatever its status. */
const OPENING = 'HTTP/1.1 ';
/** The pause before each byte of it that is sent ahead. Most answers come within the first. */
const PROBE_PAUSES_MS = [500, 100, 400, 2000, 7000, 20_000, 90_000, 480_000];

/**
 * Answers a client that closes its sending half once its request is out, as `nc -N` and small devices do.
 *
 * A client that has left looks the same, and its query should stop. Only sending tells the two apart, so while an
 * answer is slow in coming, its first bytes go ahead one by one: one that has left resets the connection.
 */
export function answerHalfClosed(server: Server, connectionEvent: 'connection' | 'secureConnection'): void {
  Object.assign(server, { httpAllowHalfOpen: true });
  server.on(connectionEvent, (socket: Socket) => {
    socket.allowHalfOpen = true;
    // A connection is announced again after an upgrade is declined.
    socket.off('end', probe).on('end', probe);
  });
}

function probe(this: Socket): void {
  const response = (this as { _httpMessage?: ServerResponse | null })._httpMessage;
  if (!response) return;

  const { write } = this;
  let sentAhead = 0;
  const sendNextByte = (): void => {
    if (response.headersSent || !this.writable) return;
    this.write = writeTheRest;
    write.call(this, OPENING[sentAhead++]);
    if (sentAhead < PROBE_PAUSES_MS.length) timer = setTimeout(sendNextByte, PROBE_PAUSES_MS[sentAhead]);
  };
  // Node writes an answer's head as one string.
  const writeTheRest = (head: string, ...rest: unknown[]): boolean => {
    this.write = write;
    return Reflect.apply(write, this, [head.slice(sentAhead), ...rest]);
  };
  let timer = setTimeout(sendNextByte, PROBE_PAUSES_MS[0]);
  this.once('close', () => clearTimeout(timer));
}
