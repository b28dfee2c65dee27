// A server that speaks /rest/sql, as the benchmark sees it.
import { Agent, request } from 'node:http';

const agent = new Agent({ keepAlive: true });
const headers = { authorization: `Basic ${btoa('root:taosdata')}` };
const TIMEOUT_MS = 300_000;

/** Resolves to the whole body as a Buffer: decoding it is not part of a measurement. */
export function post(url, body) {
  return new Promise((resolve, reject) => {
    const call = request(url, { method: 'POST', agent, headers, timeout: TIMEOUT_MS }, (response) => {
      const chunks = [];
      response.on('data', (chunk) => chunks.push(chunk)).on('error', reject);
      response.on('end', () => resolve(Buffer.concat(chunks)));
    });
    // A server may close a pooled connection while the next bodies are being encoded.
    const closedWhileIdle = (error) => call.reusedSocket && ['ECONNRESET', 'EPIPE'].includes(error.code);
    call.on('timeout', () => call.destroy(new Error(`${url} did not answer`)));
    call.on('error', (error) => (closedWhileIdle(error) ? resolve(post(url, body)) : reject(error))).end(body);
  });
}

export function target(name, url, database) {
  async function run(sql, route = `/rest/sql/${database}`) {
    const answer = await post(url + route, sql);
    if (!/^\{\s*"code":\s*0\b/.test(answer.subarray(0, 20))) throw new Error(`${name}: ${answer}`);
    return answer;
  }
  return {
    name,
    url,
    run,
    async reset() {
      await run(`DROP DATABASE IF EXISTS ${database}`, '/rest/sql');
      await run(`CREATE DATABASE ${database} KEEP 36500 VGROUPS 2 CACHEMODEL 'last_row' CACHESIZE 16`, '/rest/sql');
    },
    flush: () => run(`FLUSH DATABASE ${database}`),
    drop: () => run(`DROP DATABASE ${database}`, '/rest/sql'),
  };
}

/** The sum of all the numbers in an answer. */
export function totalOf(answer) {
  const cells = JSON.parse(answer).data.flat();
  return cells.reduce((total, cell) => (typeof cell === 'number' ? total + cell : total), 0);
}
