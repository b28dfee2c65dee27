import { Validator } from '@seriousme/openapi-schema-validator';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { compressSync } from 'snappy';
import { request } from 'undici';
import { beforeAll, describe, expect, test } from 'vitest';
import { createApp } from '../../src/api/app.js';
import { PROTOCOLS } from '../../src/api/openapi/document.js';
import { apiOptionsOf } from '../../src/cli/api-options.js';
import { loadSettings } from '../../src/config/load.js';
import { basicAuth } from '../support/client.js';
import { useServer } from '../support/server.js';

const server = useServer();
const OPERATIONS = PROTOCOLS.flatMap(({ operations }) => operations);
/** A binary body has no example that Swagger UI could show. This is a message with no fields. */
const EMPTY_PROTOBUF = compressSync(Buffer.alloc(0));
const FAILURE_WITH_STATUS_200 = /^\{(?:"status":"error"|"code":[1-9]|"retcode":-|"Content":null,"Err":"[^"])/;

beforeAll(async () => {
  const demo = await server.createDatabase('demo');
  await demo.run(
    'CREATE STABLE meters (ts TIMESTAMP, current FLOAT, voltage INT, phase FLOAT) TAGS (location NCHAR(24), groupid INT)',
    "INSERT INTO d1001 USING meters TAGS ('Lisbon', 1) VALUES (now, 1.5, 230, 0.3)",
  );
});

test('the served description is valid OpenAPI', async () => {
  const document = await (await fetch(`${server.url}/openapi.json`)).json();
  expect(await new Validator().validate(document)).toEqual({ valid: true });
  expect(Object.values(document.paths).flatMap(Object.keys)).toHaveLength(OPERATIONS.length);
});

test('every route is described, and nothing else: see src/api/openapi/operations/', () => {
  const app = createApp({ backend: {}, options: apiOptionsOf(loadSettings({}).settings, server.log) }, undefined);
  const routes = app.routes.filter(({ method }) => method !== 'ALL').map(({ method, path }) => `${method} ${path}`);
  expect(OPERATIONS.map(({ route }) => route).sort()).toEqual([...new Set(routes)].sort());
});

describe.each(OPERATIONS.map((operation) => [operation.route, operation]))('%s', (_route, operation) => {
  const { body, answers, isOpen } = operation;

  test('answers a stranger as described', async () => {
    const answer = await sendExample(operation, {});
    expect(isOpen ? [200] : [401, 403]).toContain(answer.status);
    expectDescribed(answer, answers[answer.status] ?? answers.default);
  });

  test('answers its example as described', async () => {
    if (body?.example !== undefined) expectValid(body.example, body.schema);
    const answer = await sendExample(operation, isOpen ? {} : { authorization: basicAuth() });
    expect(String(answer.status), answer.text).toBe(Object.keys(answers)[0]);
    expect(answer.text).not.toMatch(FAILURE_WITH_STATUS_200);
    expectDescribed(answer, answers[answer.status]);
  });
});

/** Not with `fetch`, which sends no body with a GET. */
async function sendExample({ route, parameters = {}, body }, credentials) {
  const [method, pattern] = route.split(' ');
  const path = pattern.replace(/:(\w+)/g, (_, name) => parameters[name].example);
  const inQuery = Object.entries(parameters).filter(([name, { example }]) => example && !pattern.includes(`:${name}`));
  const query = new URLSearchParams(inQuery.map(([name, { example }]) => [name, example]));
  const example = body && (body.example ?? EMPTY_PROTOBUF);
  const form = body?.type === 'multipart/form-data' ? new Response(formOf(example)) : undefined;
  const answer = await request(`${server.url}${path}?${query}`, {
    method,
    headers: { ...credentials, 'content-type': form?.headers.get('content-type') ?? body?.type },
    body: body?.type === 'application/json' ? JSON.stringify(example) : ((await form?.text()) ?? example),
    reset: true,
  });
  return { status: answer.statusCode, type: answer.headers['content-type'], text: await answer.body.text() };
}

function formOf(parts) {
  const form = new FormData();
  for (const [name, value] of Object.entries(parts)) form.append(name, value);
  return form;
}

function expectDescribed({ type, text }, { content }) {
  if (content === undefined) return expect(text).toBe('');
  if (content.type !== '*/*') expect(type).toContain(content.type);
  if (content.type === 'application/json') expectValid(JSON.parse(text), content.schema);
}

const ajv = new Ajv2020({ strict: false, validateFormats: false });

function expectValid(value, schema) {
  expect(ajv.validate(schema, value) || ajv.errors, JSON.stringify(value).slice(0, 500)).toBe(true);
}
