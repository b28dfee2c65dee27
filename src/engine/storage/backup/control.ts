import { createHash } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { SqlError } from '../../../core/errors.js';
import type { Log } from '../../../core/log.js';
import { CONTROL_SOCKET } from '../folder/data-folder.js';
import type { HeldFiles } from './hold.js';

// A backup reaches a running server through a socket in the data folder, so whoever may read the files may take one.
// The server sends a line with the files, and holds them until the other side ends or writes. It then sends
// `STILL_HELD`.

const STILL_HELD = 'held';
const NOBODY_LISTENS = ['ENOENT', 'ECONNREFUSED', 'ENOTSOCK'];
const MAX_SOCKET_PATH_BYTES = 100;
const IS_WINDOWS = process.platform === 'win32';

export interface Hold extends HeldFiles {
  /** Fails if the files may have changed since they were listed. */
  confirm(): Promise<void>;
  release(): void;
}

/** Resolves to a function that stops serving. A server that cannot have the socket runs without it. */
export async function serveHolds(
  dataDir: string,
  hold: (released: Promise<unknown>) => Promise<HeldFiles>,
  log: Log,
): Promise<() => void> {
  const sockets = new Set<net.Socket>();
  const server = net.createServer({ allowHalfOpen: true }, (socket) => {
    sockets.add(socket);
    const closed = new Promise((resolve) => socket.on('close', resolve)).then(() => sockets.delete(socket));
    socket.on('error', () => socket.destroy());
    const confirm = (): void => {
      if (!socket.writableEnded) socket.end(`${STILL_HELD}\n`);
    };
    socket.on('data', confirm).on('end', confirm);
    hold(closed).then(
      (files) => socket.write(`${JSON.stringify(files)}\n`),
      (error) => {
        log.error({ err: error }, 'Could not hold the files for a backup');
        socket.destroy();
      },
    );
  });
  const address = socketAddress(dataDir);
  try {
    // A killed server leaves its socket. Anything else of that name is somebody's own.
    if (!IS_WINDOWS && fs.lstatSync(address.path, { throwIfNoEntry: false })?.isSocket()) fs.unlinkSync(address.path);
    await once(server.listen(address.path).unref(), 'listening');
    if (!IS_WINDOWS) fs.chmodSync(address.path, 0o600);
  } catch (error) {
    log.warn({ err: error }, `Could not listen on ${CONTROL_SOCKET}, so a backup needs the server to be stopped`);
  }
  return () => {
    for (const socket of sockets) socket.destroy();
    server.close();
    address.close();
  };
}

/** Resolves to undefined if no server has the folder. */
export async function requestHold(dataDir: string): Promise<Hold | undefined> {
  const address = socketAddress(dataDir);
  const socket = net.connect(address.path);
  try {
    await once(socket, 'connect');
  } catch (error) {
    if (NOBODY_LISTENS.includes((error as NodeJS.ErrnoException).code ?? '')) return undefined;
    throw error;
  } finally {
    address.close();
  }
  const lines = createInterface({ input: socket })[Symbol.asyncIterator]();
  const nextLine = async (): Promise<string> => {
    const line = await lines.next().catch(() => undefined);
    if (line?.done === false) return line.value;
    throw new SqlError('networkUnavailable', 'The server stopped while its files were being read: run this again');
  };
  return {
    ...(JSON.parse(await nextLine()) as HeldFiles),
    async confirm() {
      // A named pipe cannot be closed in one direction, and a server of format 1 answers only to that.
      if (IS_WINDOWS) socket.write('\n');
      else socket.end();
      await nextLine();
    },
    release: () => socket.destroy(),
  };
}

/** Windows has named pipes instead. A socket's path has a short limit, and on Linux an open folder has a short path. */
function socketAddress(dataDir: string): { path: string; close(): void } {
  if (IS_WINDOWS) {
    const name = createHash('sha256').update(fs.realpathSync.native(dataDir)).digest('hex');
    return { path: `\\\\.\\pipe\\tidegate-${name}`, close: () => {} };
  }
  const path = join(dataDir, CONTROL_SOCKET);
  if (Buffer.byteLength(path) <= MAX_SOCKET_PATH_BYTES) return { path, close: () => {} };
  const folder = fs.openSync(dataDir, 'r');
  return { path: `/proc/self/fd/${folder}/${CONTROL_SOCKET}`, close: () => fs.closeSync(folder) };
}
