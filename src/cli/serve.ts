import { Command } from 'commander';
import { pino } from 'pino';
import type { Settings } from '../config/settings.js';
import type { Log } from '../core/log.js';
import { logDetailOf } from './api-options.js';
import { keepHeapHeadroom } from './heap-headroom.js';
import { settingsOf, withSettingFlags } from './setting-flags.js';
import { startTidegate } from './tidegate.js';

const STOP_SIGNALS = ['SIGTERM', 'SIGINT'] as const;

const EXAMPLES = `
Each setting is also a key of taos.cfg and a variable, such as TAOS_DATA_DIR.
A flag beats a variable, which beats the file.

Examples:
  tidegate serve
  tidegate serve -c /etc/tidegate/taos.cfg
  TAOS_ROOT_PASSWORD='…' tidegate serve --http-host 0.0.0.0 --data-dir /var/lib/tidegate`;

export function serveCommand(): Command {
  const command = new Command('serve').description('run the server until SIGTERM or Ctrl-C');
  return withSettingFlags(command)
    .addHelpText('after', EXAMPLES)
    .action(() => serve(command));
}

async function serve(command: Command): Promise<void> {
  const { settings, notice } = settingsOf(command);
  const log = createLog(settings);
  if (notice !== undefined) log.warn({}, notice);

  const tidegate = await startTidegate(settings, log);
  keepHeapHeadroom();
  const stopSignal = nextStopSignal();
  log.info({ url: tidegate.url, dataDir: tidegate.dataDir }, `Tidegate is listening on ${tidegate.url}`);

  log.info({ signal: await stopSignal }, 'Finishing running requests');
  await tidegate.stop();
  log.info({}, 'Stopped');
}

/** Later signals are ignored: under `npm start`, one Ctrl-C arrives twice, from the terminal and from npm. */
function nextStopSignal(): Promise<NodeJS.Signals> {
  return new Promise((resolve) => {
    for (const signal of STOP_SIGNALS) process.on(signal, resolve);
  });
}

function createLog(settings: Settings): Log {
  return pino({
    level: logDetailOf(settings) === 'problems' ? 'info' : 'debug',
    base: undefined,
    timestamp: pino.stdTimeFunctions.isoTime,
    formatters: { level: (level) => ({ level }) },
  });
}
