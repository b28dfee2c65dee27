import { resolve } from 'node:path';
import { isLoopback } from '../api/http/address.js';
import type { ApiOptions } from '../api/options.js';
import { type HttpServer, listen } from '../api/server.js';
import { type Settings, SettingsError } from '../config/settings.js';
import type { Backend } from '../core/backend.js';
import { ErrorCode, SqlError } from '../core/errors.js';
import type { Log } from '../core/log.js';
import { apiOptionsOf } from './api-options.js';
import { loadAuthProvider } from './auth-provider.js';
import { variablesOf } from './variables.js';

/** A running server: the protocols, wired to a backend. */
export interface Tidegate {
  readonly url: string;
  /** A gateway to a cluster has none. */
  readonly dataDir: string | undefined;
  /** Finishes running requests, and leaves everything on disk. */
  stop(): Promise<void>;
}

const DEFAULT_ROOT = { user: 'root', password: 'taosdata' };

export async function startTidegate(settings: Settings, log: Log): Promise<Tidegate> {
  const authorizationProvider = await loadAuthProvider(settings.nsdbAuthProvider);
  const options = { ...apiOptionsOf(settings, log), authorizationProvider };
  const dataDir = resolve(settings.dataDir);
  const backend = await openBackend({ ...settings, dataDir }, options);
  try {
    await refuseDefaultPasswordInPublic(backend, settings.httpHost);
    const server = await listenOrExplain(backend, options);
    return {
      url: server.url,
      dataDir: settings.upstream.length > 0 ? undefined : dataDir,
      stop: () => server.close().finally(() => backend.close()),
    };
  } catch (error) {
    await backend.close();
    throw error;
  }
}

/** Only the one in use is loaded, which spares the other's memory and time. */
async function openBackend(settings: Settings, { timezone, log }: ApiOptions): Promise<Backend> {
  if (settings.upstream.length > 0) {
    const { openCluster } = await import('./cluster-backend.js');
    return openCluster(settings, timezone, log);
  }
  const { openEngine } = await import('../engine/engine.js');
  return openEngine({ ...settings, variables: variablesOf(settings), log });
}

async function refuseDefaultPasswordInPublic(backend: Backend, host: string): Promise<void> {
  if (isLoopback(host)) return;
  try {
    await backend.authenticate(DEFAULT_ROOT);
  } catch (error) {
    if (error instanceof SqlError && error.code === ErrorCode.authenticationFailed) return;
    throw error;
  }
  throw new SettingsError(
    `root still has the default password, so the server will not listen on ${host}, where others can reach it. ` +
      'Set one with TAOS_ROOT_PASSWORD or with rootPassword in taos.cfg (for the embedded store), ' +
      "or start on 127.0.0.1 and run ALTER USER root PASS '…'",
  );
}

async function listenOrExplain(backend: Backend, options: ApiOptions): Promise<HttpServer> {
  try {
    return await listen(backend, options);
  } catch (error) {
    const { code, syscall, message } = error as NodeJS.ErrnoException;
    if (syscall === undefined) throw error;
    const cause = code === 'EADDRINUSE' ? 'another program is using that port' : message;
    throw new SettingsError(
      `cannot listen on ${options.httpHost} port ${options.httpPort}: ${cause}. Set httpHost and httpPort to a free address`,
    );
  }
}
