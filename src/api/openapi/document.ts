import { readFileSync } from 'node:fs';
import type { Content, Operation, Protocol } from './operation.js';
import { BIGOBJECT } from './operations/bigobject.js';
import { COLLECTORS } from './operations/collectors.js';
import { NSDB } from './operations/nsdb.js';
import { REST } from './operations/rest.js';
import { SERVER } from './operations/server.js';

export const PROTOCOLS: readonly Protocol[] = [REST, COLLECTORS, NSDB, BIGOBJECT, SERVER];

const SECURITY_SCHEMES = {
  password: { type: 'http', scheme: 'basic', description: 'On a new server, `root` and `taosdata`.' },
  token: { type: 'apiKey', in: 'header', name: 'Authorization', description: '`Taosd`, then a token of /rest/login.' },
};

/** The OpenAPI description of every HTTP route. */
export function openApiDocument(): object {
  const manifest = JSON.parse(readFileSync(new URL('../../../package.json', import.meta.url), 'utf8'));
  const paths: Record<string, Record<string, object>> = {};
  for (const { name, operations } of PROTOCOLS) {
    for (const operation of operations) {
      const [method, pattern] = operation.route.split(' ');
      const path = pattern.replace(/:(\w+)/g, '{$1}');
      paths[path] = { ...paths[path], [method.toLowerCase()]: describe(operation, name) };
    }
  }
  return {
    openapi: '3.1.0',
    info: {
      title: 'Tidegate',
      version: manifest.version,
      description: `${manifest.description}. OpenAPI cannot describe its WebSockets: they are in the manual.`,
    },
    servers: [{ url: '.' }],
    tags: PROTOCOLS.map(({ name, description }) => ({ name, description })),
    paths,
    security: Object.keys(SECURITY_SCHEMES).map((name) => ({ [name]: [] })),
    components: { securitySchemes: SECURITY_SCHEMES },
  };
}

function describe(
  { route, summary, description, isOpen, parameters = {}, body, answers }: Operation,
  tag: string,
): object {
  const segments = route.split('/');
  return {
    tags: [tag],
    summary,
    description,
    security: isOpen ? [] : undefined,
    parameters: Object.entries(parameters).map(([name, { isRequired, schema = { type: 'string' }, ...rest }]) => {
      const isInPath = segments.includes(`:${name}`);
      return { name, in: isInPath ? 'path' : 'query', required: isInPath || isRequired, schema, ...rest };
    }),
    requestBody: body && { required: true, content: byType(body) },
    responses: Object.fromEntries(
      Object.entries(answers).map(([status, { description, content }]) => {
        return [status, { description, content: content && byType(content) }];
      }),
    ),
  };
}

function byType({ type, schema, example }: Content): object {
  return { [type]: { schema, example } };
}
