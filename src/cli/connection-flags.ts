import { readFileSync } from 'node:fs';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { Client } from '../client/client.js';
import { Endpoint } from '../client/endpoint.js';
import { SettingsError } from '../config/settings.js';
import { integer, serverUrl, timeZone, type ValueKind } from '../config/values.js';
import type { Credentials } from '../core/backend.js';
import type { Zone } from '../core/time/zone.js';
import { askPassword } from './password-prompt.js';

/** Where a server is, and who connects. Credentials in the URL beat those beside it. */
export interface Address {
  readonly url: URL;
  readonly user?: string | undefined;
  readonly password?: string | undefined;
  readonly caFile?: string | undefined;
}

export interface Connection {
  readonly client: Client;
  /** The server's URL, without credentials. */
  readonly name: string;
}

interface ConnectionFlags extends Omit<Address, 'url' | 'password'> {
  readonly url?: URL;
  readonly host?: string;
  readonly port?: number;
  readonly password?: string | true;
  readonly database?: string;
  readonly timezone?: Zone;
}

const DEFAULT_URL = 'http://127.0.0.1:6041';

/** A parser for commander that reads a flag as a setting of that kind is read. */
export function flagOf<T>(kind: ValueKind<T>): (text: string) => T {
  return (text) => {
    const value = kind.parse(text);
    if (value === undefined) throw new InvalidArgumentError(`It must be ${kind.expected}.`);
    return value;
  };
}

export function caFileOption(): Option {
  return new Option('--ca-file <file>', 'PEM certificates to trust for an https URL').env('TIDEGATE_CA_FILE');
}

/** The flags of TDengine's `taos` shell, in which `-h` is the host. */
export function withConnectionFlags(command: Command): Command {
  return command
    .helpOption('--help', 'display help for command')
    .option('-h, --host <host>', "the server's name or address (default: 127.0.0.1)")
    .option('-P, --port <port>', 'its HTTP port (default: 6041)', flagOf(integer(1, 65_535)))
    .addOption(new Option('--url <url>', 'both at once, or https://…').env('TIDEGATE_URL').argParser(flagOf(serverUrl)))
    .addOption(new Option('-u, --user <user>', 'who connects (default: root)').env('TIDEGATE_USER'))
    .addOption(new Option('-p, --password [password]', 'asked for if left out after -p').env('TIDEGATE_PASSWORD'))
    .option('-d, --database <database>', 'where bare table names are looked up')
    .option('-z, --timezone <zone>', "zone of times written without one (default: the server's)", flagOf(timeZone))
    .addOption(caFileOption());
}

/** Does `work` on the server that a command's connection flags name, and then disconnects. */
export async function connected<T>(command: Command, work: (connection: Connection) => Promise<T>): Promise<T> {
  const flags = command.opts<ConnectionFlags>();
  const url = new URL(flags.url ?? DEFAULT_URL);
  if (flags.host !== undefined) url.hostname = hostnameOf(flags.host);
  if (flags.port !== undefined) url.port = String(flags.port);
  const password = flags.password === true ? await askPassword() : flags.password;
  return connectedTo({ ...flags, url, password }, ({ client, name }) =>
    work({ client: client.with({ database: flags.database, zone: flags.timezone }), name }),
  );
}

export async function connectedTo<T>(address: Address, work: (connection: Connection) => Promise<T>): Promise<T> {
  const endpoint = new Endpoint(address.url, readAuthorities(address.caFile));
  const client = new Client((request) => endpoint.send(request), { credentials: credentialsOf(address) });
  try {
    return await work({ client, name: endpoint.name });
  } finally {
    await endpoint.close();
  }
}

/** The zone that `--timezone` names, or else the server's. */
export async function zoneOf(client: Client): Promise<Zone> {
  const serverZone = await client.zoneName();
  const zone = client.session.zone ?? timeZone.parse(serverZone);
  if (zone !== undefined) return zone;
  throw new SettingsError(`the server calls its zone '${serverZone}', which is not known here; give --timezone`);
}

export function readAuthorities(file: string | undefined): Buffer | undefined {
  try {
    return file === undefined ? undefined : readFileSync(file);
  } catch (error) {
    throw new SettingsError(`cannot read the certificates to trust: ${(error as Error).message}`);
  }
}

/** A URL keeps its old host, in silence, when given one that it cannot take. */
function hostnameOf(host: string): string {
  const isIpv6 = /^[\da-f]*:[\da-f]*:[\da-f:.]*$/i.test(host);
  const url = `http://${isIpv6 ? `[${host}]` : host}:1`;
  if (!/[/@?#]/.test(host) && URL.canParse(url)) return new URL(url).hostname;
  throw new SettingsError(`-h takes a name or an address, not '${host}'; give a port with -P, or a URL with --url`);
}

function credentialsOf({ url, user = 'root', password = 'taosdata' }: Address): Credentials {
  try {
    return { user: decodeURIComponent(url.username) || user, password: decodeURIComponent(url.password) || password };
  } catch {
    throw new SettingsError('a % in the user or password of a URL is written %25');
  }
}
