import type { Labels } from '../../../core/connections.js';
import { parseZone } from '../../../core/time/parse-zone.js';
import type { Zone } from '../../../core/time/zone.js';
import { withinBytes } from '../../../core/utf8.js';
import { TDENGINE_VERSION } from '../../../core/version.js';
import type { Client } from '../client.js';
import { json } from '../wire/answer.js';
import { malformed } from '../wire/byte-reader.js';
import type { Arguments } from '../wire/request.js';
import type { Actions } from './action.js';

/** The lowest at which JDBC binds BLOBs. Later ones make clients use parts that this protocol lacks. */
const PROTOCOL_VERSION = '3.3.7.0';
const SERVICE_OK = 2;
const BI_MODE = 0;
/** What SHOW CONNECTIONS has room for. */
const MAX_LABEL_BYTES = { app: 23, address: 22 } as const;
const Option = { clear: -1, charset: 0, timeZone: 1, address: 2, application: 3 } as const;

export const connectingActions: Actions = {
  text: {
    version: () => json({ version: PROTOCOL_VERSION }),
    get_server_info: () => json({ info: `ver:${TDENGINE_VERSION}\nbuild:Tidegate\ngitinfo:` }),
    get_current_db: (_, client) => json({ db: client.database ?? '' }),
    // It speaks of this server, whichever the request names: a stranger must not make it dial another.
    check_server_status: () => json({ status: SERVICE_OK, details: '' }),

    async conn({ args }, client) {
      const mode = args.integer('mode');
      if (mode !== undefined && mode !== BI_MODE) throw malformed(`the only mode is ${BI_MODE}, for BI tools`);
      const credentials = { user: args.text('user'), password: args.text('password') };
      const database = args.text('db').replace(/^`(.*)`$/, '$1') || undefined;
      await client.logIn({
        credentials,
        database,
        zone: zoneNamed(args.text('tz'), client),
        isBiTool: mode === BI_MODE,
      });
      client.label({ ...labelOf('app', args.text('app')), ...labelOf('address', args.text('ip')) });
      return json({ version: PROTOCOL_VERSION });
    },

    options_connection({ args }, client) {
      const options = args.objects('options');
      if (options.length === 0) throw malformed('options must list at least one option');
      // All are read before any takes effect.
      for (const { zone = client.zone, labels = {} } of options.map((option) => changeOf(option, client))) {
        client.zone = zone;
        client.label(labels);
      }
      return json();
    },
  },
};

function changeOf(option: Arguments, client: Client): { zone?: Zone; labels?: Labels } {
  const value = option.text('value');
  switch (option.integer('option')) {
    case Option.clear:
      return { zone: client.options.timezone, labels: { app: '', address: '' } };
    case Option.timeZone:
      return { zone: zoneNamed(value, client) };
    case Option.charset:
      if (!/^(utf-?8)?$/i.test(value)) throw malformed(`the only character set is UTF-8, not '${value}'`);
      return {};
    case Option.address:
      return { labels: labelOf('address', value) };
    case Option.application:
      return { labels: labelOf('app', value) };
    default:
      throw malformed(`${option.integer('option')} is not an option of a connection`);
  }
}

function labelOf(name: keyof Labels, text: string): Labels {
  return { [name]: withinBytes(text, MAX_LABEL_BYTES[name]) };
}

function zoneNamed(name: string, client: Client): Zone {
  const zone = name === '' ? client.options.timezone : parseZone(name);
  if (zone === undefined) throw malformed(`the time zone must be an IANA name such as America/New_York, not '${name}'`);
  return zone;
}
