import {
  type Answer,
  arrayOf,
  type Content,
  INTEGER,
  json,
  objectOf,
  type Parameter,
  type Protocol,
  STRING,
  text,
} from '../operation.js';

const database: Parameter = { description: 'It must exist, unless `smlAutoCreateDB` is set.', example: 'demo' };
const ttl: Parameter = { description: 'In days, for the subtables that the request creates.', schema: INTEGER };
const table_name_key: Parameter = { description: 'The tag whose value names the subtable.' };

const STORED: Answer = { description: 'Every point is stored.' };
const FAILURE_STATUSES =
  'After a 400 that says "partial write", the good points are stored. A 4xx is about the request; after a 5xx, send it again.';
const FAILED: Answer = { description: FAILURE_STATUSES, content: json(objectOf({ code: INTEGER, message: STRING })) };

const POINT = objectOf({
  metric: STRING,
  timestamp: { description: 'Seconds or milliseconds, or an object of `value` and `type`.' },
  value: { description: 'A number, a boolean, a string, or an object of `value` and `type`.' },
  tags: { type: 'object' },
});

function snappy(message: string): Content {
  const description = `A \`prometheus.${message}\`, compressed as one snappy block.`;
  return { type: 'application/x-protobuf', schema: { type: 'string', format: 'binary', description } };
}

export const COLLECTORS: Protocol = {
  name: 'Collectors',
  description: 'InfluxDB, OpenTSDB and Prometheus. Tables and columns appear as the data needs them.',
  operations: [
    {
      route: 'POST /influxdb/v1/write',
      summary: "Write InfluxDB's line protocol",
      parameters: {
        db: { ...database, isRequired: true },
        precision: { description: 'The unit of timestamps.', schema: { enum: ['ns', 'u', 'ms', 's', 'm', 'h'] } },
        u: { description: 'The user, in place of an Authorization header.' },
        p: { description: "That user's password." },
        table_name_key,
        ttl,
      },
      body: text('boiler,site=north temp=71.5,starts=12i'),
      answers: {
        204: STORED,
        default: { ...FAILED, content: json(objectOf({ code: STRING, message: STRING, error: STRING })) },
      },
    },
    {
      route: 'POST /opentsdb/v1/put/telnet/:database',
      summary: "Write OpenTSDB's telnet lines",
      parameters: { database, table_name_key, ttl },
      body: text('pressure 1767225600 1.8 site=north'),
      answers: { 204: STORED, default: FAILED },
    },
    {
      route: 'POST /opentsdb/v1/put/json/:database',
      summary: "Write OpenTSDB's JSON",
      parameters: { database, table_name_key, ttl },
      body: json(
        { oneOf: [POINT, arrayOf(POINT)] },
        { metric: 'flow', timestamp: 1767225600, value: 4.2, tags: { site: 'north' } },
      ),
      answers: { 204: STORED, default: FAILED },
    },
    {
      route: 'POST /prometheus/v1/remote_write/:database',
      summary: "Prometheus's remote write 1.0",
      parameters: { database, ttl },
      body: snappy('WriteRequest'),
      answers: { 202: STORED, default: FAILED },
    },
    {
      route: 'POST /prometheus/v1/remote_read/:database',
      summary: "Prometheus's remote read",
      parameters: { database },
      body: snappy('ReadRequest'),
      answers: {
        202: { description: 'The samples.', content: snappy('ReadResponse') },
        default: { ...FAILED, description: 'Why there are none.' },
      },
    },
  ],
};
