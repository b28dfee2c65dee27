import { SqlError } from '../../../core/errors.js';
import { linePrecisionNamed } from '../../influxdb/line-protocol.js';
import { type SchemalessWrite, writeSchemaless } from '../../schemaless/index.js';
import { json } from '../wire/answer.js';
import { malformed } from '../wire/byte-reader.js';
import type { Arguments } from '../wire/request.js';
import type { Actions } from './action.js';

const PROTOCOLS: Readonly<Record<number, SchemalessWrite['protocol']>> = { 1: 'influxdb', 2: 'telnet', 3: 'json' };

export const schemalessActions: Actions = {
  text: {
    async insert({ args }, client) {
      const session = await client.checkedSession();
      // Older drivers name the database in each message.
      const database = args.text('db') || session.database;
      if (database === undefined) {
        throw new SqlError('databaseNotSpecified', 'no database is in use; name one when connecting, or run USE');
      }
      const rowCount = await writeSchemaless(client.backend, session, writeOf(args, database), client.options);
      return json({ affected_rows: rowCount, total_rows: rowCount });
    },
  },
};

function writeOf(args: Arguments, database: string): SchemalessWrite {
  const protocol = PROTOCOLS[args.integer('protocol') ?? 0];
  if (protocol === undefined) {
    throw malformed('protocol must be 1 (InfluxDB), 2 (OpenTSDB telnet) or 3 (OpenTSDB JSON)');
  }
  const precision = linePrecisionNamed(args.text('precision'));
  if (precision === undefined) throw malformed('precision must be h, m, s, ms, u or ns');
  return {
    protocol,
    precision,
    database,
    body: Buffer.from(args.text('data')),
    ttlDays: args.integer('ttl'),
    tableNameKey: args.text('table_name_key') || undefined,
  };
}
