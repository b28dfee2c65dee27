import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { startTidegate } from '../../src/cli/tidegate.js';
import { loadSettings } from '../../src/config/load.js';
import { Client } from './client.js';
import { makeFolder, removeFolder } from './folder.js';
import { recordingLog } from './log.js';

/**
 * A real server in this process, on a free port, in the zone UTC, and a client of it as root.
 * `settings` are as in taos.cfg. Without a `dataDir` it gets a new one, which `dispose` removes.
 */
class TestServer extends Client {
  log = recordingLog();
  #settings;
  #ownFolder;
  #running;

  constructor(settings) {
    super(undefined, settings.rootPassword === undefined ? {} : { password: settings.rootPassword });
    this.#settings = { httpPort: 0, timezone: 'UTC', ...settings };
  }

  get dataDir() {
    return this.#settings.dataDir ?? this.#ownFolder;
  }

  /** After `stop`, starts again on the same folder and port, so clients made earlier still work. */
  async start(changedSettings = {}) {
    if (this.dataDir === undefined) this.#ownFolder = makeFolder();
    const { settings } = loadSettings({ flags: { ...this.#settings, dataDir: this.dataDir, ...changedSettings } });
    this.#running = await startTidegate(settings, this.log);
    this.url = this.#running.url;
    this.#settings.httpPort = new URL(this.url).port;
    return this;
  }

  async stop() {
    const running = this.#running;
    this.#running = undefined;
    await running?.stop();
  }

  async restart(changedSettings) {
    await this.stop();
    await this.start(changedSettings);
  }

  async dispose() {
    await this.stop();
    if (this.#ownFolder !== undefined) removeFolder(this.#ownFolder);
  }
}

/** One server for all the tests of a file or a `describe`. Call it at their top. */
export function useServer(settings = {}) {
  const server = new TestServer(settings);
  beforeAll(() => server.start().then(() => undefined));
  afterAll(() => server.dispose());
  return server;
}

/** As `useServer`, for settings that are not known until the hooks before it have run. */
export function useLaterServer(settingsOf) {
  const server = new TestServer({});
  beforeAll(() => server.start(settingsOf()).then(() => undefined));
  afterAll(() => server.dispose());
  return server;
}

/** A server for the running test alone. */
export function startServer(settings = {}) {
  const server = new TestServer(settings);
  onTestFinished(() => server.dispose());
  return server.start();
}
