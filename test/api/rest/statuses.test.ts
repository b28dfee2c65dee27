import { describe, expect, test } from 'vitest';
import { SqlError } from '../../../src/core/errors.js';
import { affected, serveScript } from '../../support/scripted-backend.js';

const failWithCode = (sql) => (sql === '0' ? affected(0) : Promise.reject(new SqlError(Number(sql), 'refused')));

describe.each([0, 1])('with httpCodeServerError %i', (httpCodeServerError) => {
  test.each([
    ['success', [0], 200, 200],
    ['a syntax or range error', [0x0216, 0x021b, 0x2600, 0x060b, 0x0224, 0x263b], 200, 400],
    ['an error about users', [0x0350, 0x0351, 0x0352, 0x0353, 0x0354, 0x0355, 0x0356, 0x0357], 401, 401],
    ['an unavailable network', [0x000b], 200, 502],
    ['a lack of resources', [0x0022, 0x0102], 503, 503],
    ['any other error', [0x2603, 0x0388, 0x0360], 200, 500],
  ])('%s has the status in the manual', async (_name, codes, ...statuses) => {
    const server = await serveScript(failWithCode, { httpCodeServerError });
    for (const code of codes) {
      const response = await server.post('/rest/sql', String(code));
      expect([response.status, (await response.json()).code]).toEqual([statuses[httpCodeServerError], code]);
    }
  });

  test.each([
    ['/rest/sql?tz=Mars/Olympus', '0', 400, 0xffff, "tz must be an IANA time zone such as America/New_York, not 'Mars"],
    ['/rest/sql?conn_tz=%2B08:00', '0', 400, 0xffff, 'conn_tz must be'],
    ['/rest/sql?req_id=abc', '0', 400, 0xffff, 'req_id must be'],
    ['/rest/sql?req_id=9223372036854775808', '0', 400, 0xffff, 'req_id must be'],
    ['/rest/sql?row_with_meta=maybe', '0', 400, 0xffff, 'row_with_meta must be true or false'],
    ['/rest/sql', '', 400, 0x1106, 'the body is empty'],
    ['/rest/sql', ' \r\n', 400, 0x1107, 'the body is empty'],
    ['/rest/query', '0', 404, 0xffff, 'POST /rest/sql'],
  ])('%s with the body "%s" is %i', async (path, body, status, code, desc) => {
    const server = await serveScript(failWithCode, { httpCodeServerError });
    const response = await server.post(path, body);
    expect([response.status, await response.json()]).toEqual([status, { code, desc: expect.stringContaining(desc) }]);
  });
});
