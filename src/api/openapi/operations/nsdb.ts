import {
  type Answer,
  arrayOf,
  BOOLEAN,
  INTEGER,
  json,
  type Operation,
  objectOf,
  type Parameter,
  type Protocol,
  type Schema,
  STRING,
  text,
} from '../operation.js';

const EXAMPLE = { db: 'example', namespace: 'home', metric: 'temperature' };
const NAMES = { db: STRING, namespace: STRING, metric: STRING };

const LABELS: Schema = { type: 'object', additionalProperties: { type: ['string', 'number'] } };
const RECORD = objectOf(
  { timestamp: { ...INTEGER, description: 'Milliseconds since 1970.' }, value: { type: ['number', 'null'] } },
  { dimensions: LABELS, tags: LABELS },
);
const NODE = objectOf({ nodeAddress: STRING, nodeFsId: STRING, volatileNodeUuid: STRING });
const FILTER = objectOf(
  { dimension: STRING, operator: { enum: ['=', '<', '<=', '>', '>=', 'like', 'isnull', 'isnotnull'] } },
  { value: { type: ['string', 'number'] } },
);

const QUERY = json(
  objectOf(
    { ...NAMES, queryString: STRING },
    { from: INTEGER, to: INTEGER, filters: arrayOf(FILTER), parsed: BOOLEAN },
  ),
  { ...EXAMPLE, queryString: 'SELECT * FROM temperature LIMIT 10' },
);

const FAILED: Answer = { description: 'The reason. Missing or wrong credentials get 403.', content: text() };
const DONE: Answer = { description: 'Done.', content: text() };
const RECORDS: Answer = {
  description: 'The records of a SELECT. A DELETE answers `Ok`, as text.',
  content: json(objectOf({ records: arrayOf(RECORD) }, { parsed: { type: 'object' } })),
};

/** A route below /commands, whose parameters are all in its path. */
function command(route: string, summary: string, members?: Readonly<Record<string, Schema>>): Operation {
  const named = Object.entries(EXAMPLE).filter(([name]) => route.includes(`:${name}`));
  const parameters = named.map(([name, example]): [string, Parameter] => [
    name,
    { description: `The ${name}.`, example },
  ]);
  const success = members === undefined ? DONE : { description: 'OK', content: json(objectOf({}, members)) };
  return { route, summary, parameters: Object.fromEntries(parameters), answers: { 200: success, default: FAILED } };
}

export const NSDB: Protocol = {
  name: 'NSDb',
  description: "NSDb's HTTP API. With `anonymousUser` set, it needs no credentials.",
  operations: [
    {
      route: 'GET /status',
      summary: 'Whether the server runs',
      isOpen: true,
      answers: { 200: { description: '`RUNNING`', content: text() }, default: FAILED },
    },
    {
      route: 'POST /data',
      summary: 'Write a record, and create its namespace and metric if need be',
      body: json(objectOf({ ...NAMES, bit: RECORD }), {
        ...EXAMPLE,
        bit: { timestamp: 1767225600000, value: 21.5, dimensions: { window: 'open' }, tags: { room: 'kitchen' } },
      }),
      answers: { 200: DONE, default: FAILED },
    },
    {
      route: 'POST /query',
      summary: 'Run a SELECT or a DELETE',
      body: QUERY,
      answers: { 200: RECORDS, default: FAILED },
    },
    {
      route: 'GET /query',
      summary: 'Run a SELECT',
      description: 'A browser cannot send a body with GET: use POST there.',
      body: QUERY,
      answers: { 200: { ...RECORDS, description: 'The records.' }, default: FAILED },
    },
    {
      route: 'POST /query/validate',
      summary: 'Check a SELECT without running it',
      body: QUERY,
      answers: { 200: { description: 'It is valid.' }, default: FAILED },
    },
    command('GET /commands/dbs', 'List the databases', { dbs: arrayOf(STRING) }),
    command('GET /commands/topology', 'List the nodes: there is one', { nodes: arrayOf(NODE) }),
    command('GET /commands/locations/:db/:namespace/:metric', "Give a metric's span of time", {
      locations: arrayOf(objectOf({ metric: STRING, node: NODE, from: INTEGER, to: INTEGER })),
    }),
    command('GET /commands/:db/namespaces', "List a database's namespaces", { namespaces: arrayOf(STRING) }),
    command('GET /commands/:db/:namespace/metrics', "List a namespace's metrics", { metrics: arrayOf(STRING) }),
    command('GET /commands/:db/:namespace/:metric', 'Describe a metric', {
      fields: arrayOf(objectOf({ name: STRING, type: STRING })),
      metricInfo: objectOf({ ...NAMES, shardInterval: INTEGER, retention: INTEGER }),
    }),
    command('DELETE /commands/:db/:namespace/:metric', 'Drop a metric'),
    command('DELETE /commands/:db/:namespace', 'Drop a namespace'),
  ],
};
