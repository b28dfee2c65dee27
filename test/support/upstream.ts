import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { Client } from './client.js';
import { useServer } from './server.js';

/** Set to a taosAdapter in the zone UTC, with root's default password, to test against a real TDengine. */
export const TDENGINE_URL = process.env.TDENGINE_URL;

/**
 * A client of what stands in for a cluster: a second Tidegate, or the TDengine at TDENGINE_URL. Since that one may hold
 * other data, tests make their databases with `freshDatabase`, which drops them afterwards.
 */
export function useUpstream() {
  const upstream = TDENGINE_URL === undefined ? useServer() : new Client(TDENGINE_URL);
  const names = [];
  const reserveName = () => {
    names.push(`tidegate_test_${process.pid}_${names.length}_${Date.now().toString(36)}`);
    return names.at(-1);
  };
  afterAll(async () => {
    for (const name of names) await upstream.run(`DROP DATABASE IF EXISTS ${name}`);
  });
  const freshDatabase = (clauses = '') => upstream.createDatabase(reserveName(), `KEEP 36500 VGROUPS 1 ${clauses}`);
  return Object.assign(upstream, { reserveName, freshDatabase });
}

/** Runs `setUp` once before the tests, and gives what it resolves to as the properties of the returned object. */
export function useFixture(setUp) {
  const fixture = {};
  beforeAll(async () => void Object.assign(fixture, await setUp()));
  return fixture;
}

/**
 * An HTTP proxy before a server, which can fail as an adapter does. `fault` is called with each statement, and may
 * return `{ cutAfter, cleanly }` to end the answer after so many bytes, `{ status, body }` to answer in the server's
 * place, or 'hang'.
 */
class FaultyLink {
  /** Every statement that arrived. */
  statements = [];
  /** How many of them the caller hung up on. */
  abandoned = 0;
  fault = () => undefined;
  /** Accepts connections, and answers nothing. */
  isStalled = false;
  #port = 0;

  constructor(target, server) {
    this.target = target;
    this.server = server.on('request', (incoming, outgoing) => this.#serve(incoming, outgoing).catch(() => {}));
  }

  async start(scheme = 'http') {
    await once(this.server.listen(this.#port, '127.0.0.1'), 'listening');
    this.#port = this.server.address().port;
    this.url = `${scheme}://127.0.0.1:${this.#port}`;
    return this;
  }

  kill() {
    const closed = new Promise((resolve) => this.server.close(resolve));
    this.server.closeAllConnections();
    return closed;
  }

  async #serve(incoming, outgoing) {
    const statement = await buffer(incoming);
    const isStatement = incoming.method === 'POST';
    if (isStatement) this.statements.push(String(statement));
    outgoing.on('close', () => {
      if (isStatement && !outgoing.writableFinished) this.abandoned++;
    });
    const fault = isStatement ? await this.fault(String(statement)) : undefined;
    if (this.isStalled || fault === 'hang') return;
    if (fault?.status !== undefined) return void outgoing.writeHead(fault.status).end(fault.body);

    const { method, headers } = incoming;
    const [answer] = await once(request(this.target + incoming.url, { method, headers }).end(statement), 'response');
    const body = await buffer(answer);
    outgoing.writeHead(answer.statusCode);
    if (fault === undefined) outgoing.end(body);
    else if (fault.cleanly) outgoing.end(body.subarray(0, fault.cutAfter));
    else outgoing.write(body.subarray(0, fault.cutAfter), () => outgoing.destroy());
  }
}

/** A link to `target` for the running test. Give an HTTPS server and its scheme for TLS. */
export function startLink(target, server = createServer(), scheme = 'http') {
  const link = new FaultyLink(target.url, server);
  onTestFinished(() => link.kill());
  return link.start(scheme);
}
