import { once } from 'node:events';
import { get as getPlain, type IncomingMessage } from 'node:http';
import { get as getSecure } from 'node:https';
import { Command } from 'commander';
import type { Settings } from '../config/settings.js';
import { ToolFailure } from '../tools/failure.js';
import { httpPortOf } from './api-options.js';
import { settingsOf, withSettingFlags } from './setting-flags.js';

const PATIENCE_MS = 10_000;
/** A server that listens on every address is asked on the loopback one. */
const LOOPBACK_OF: Readonly<Record<string, string>> = { '0.0.0.0': '127.0.0.1', '::': '::1' };

const EXAMPLES = `
It finds the server by the settings that tidegate serve would read.

Examples:
  tidegate ping
  tidegate ping -c /etc/tidegate/taos.cfg`;

export function pingCommand(): Command {
  const command = new Command('ping').description("exit with 0 if this machine's server is healthy, or else with 1");
  return withSettingFlags(command, ['httpHost', 'httpPort', 'serverPort', 'httpsCertFile'])
    .addHelpText('after', EXAMPLES)
    .action(() => ping(settingsOf(command).settings));
}

async function ping(settings: Settings): Promise<void> {
  const [host, port] = [LOOPBACK_OF[settings.httpHost] ?? settings.httpHost, httpPortOf(settings)];
  const get = settings.httpsCertFile === undefined ? getPlain : getSecure;
  // The certificate is made out to a public name, and this request holds no secret.
  const options = { host, port, path: '/-/ping', agent: false, rejectUnauthorized: false };
  const request = get({ ...options, signal: AbortSignal.timeout(PATIENCE_MS) });
  const [response]: IncomingMessage[] = await once(request, 'response').catch(({ message }: Error) => {
    throw new ToolFailure(`${host} port ${port} does not answer: ${message}`);
  });
  response.resume();
  if (response.statusCode !== 200) throw new ToolFailure(`${host} port ${port} answers with ${response.statusCode}`);
}
