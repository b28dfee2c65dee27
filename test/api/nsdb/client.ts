import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { onTestFinished, vi } from 'vitest';
import { WebSocket } from 'ws';
import { basicAuth, parseAnswer } from '../../support/client.js';

/** A client of NSDb's API for one namespace. `headers` replace the credentials of root. */
export class Nsdb {
  constructor(server, names = {}, headers = { authorization: basicAuth() }) {
    this.server = server;
    this.names = { db: 'db', namespace: 'namespace', ...names };
    this.headers = headers;
  }

  /** Not `fetch`, which sends no body with a GET. */
  async send(method, path, body) {
    const payload = typeof body === 'object' ? JSON.stringify(body) : (body ?? '');
    const headers = { ...this.headers, 'content-length': Buffer.byteLength(payload) };
    const [response] = await once(request(this.server.url + path, { method, headers }).end(payload), 'response');
    return { status: response.statusCode, body: await text(response) };
  }

  async json(method, path, body) {
    const answer = await this.send(method, path, body);
    if (answer.status !== 200) throw new Error(`${answer.status} ${answer.body}\n  in: ${JSON.stringify(body)}`);
    return parseAnswer(answer.body);
  }

  bodyOf(queryString, more) {
    return { ...this.names, metric: /from (\w+)/i.exec(queryString)?.[1] ?? 'metric', queryString, ...more };
  }

  query(queryString, more) {
    return this.send('POST', '/query', this.bodyOf(queryString, more));
  }

  async records(queryString, more) {
    return (await this.json('POST', '/query', this.bodyOf(queryString, more))).records;
  }

  async values(queryString, more) {
    return (await this.records(queryString, more)).map(({ value }) => value);
  }

  /** `bit` may be JSON text, to spell its numbers. */
  data(metric, bit) {
    const head = JSON.stringify({ ...this.names, metric }).slice(0, -1);
    return this.send('POST', '/data', `${head},"bit":${typeof bit === 'string' ? bit : JSON.stringify(bit)}}`);
  }

  async write(metric, ...bits) {
    for (const bit of bits) {
      const { status, body } = await this.data(metric, bit);
      if (status !== 200 || body !== 'OK') throw new Error(`${status} ${body}`);
    }
  }

  /** A socket of `/ws-stream`, which is closed when the running test ends. */
  async stream(parameters = '', subprotocols = []) {
    const url = `${this.server.url.replace('http', 'ws')}/ws-stream${parameters}`;
    const socket = new WebSocket(url, subprotocols, { headers: this.headers });
    const messages = [];
    socket.on('message', (message) => messages.push(parseAnswer(String(message))));
    await once(socket, 'open');
    onTestFinished(() => socket.terminate());
    const until = (isDone) => vi.waitUntil(isDone, { timeout: 20_000, interval: 10 });
    const next = () => until(() => messages.shift());
    const ask = (body) => {
      socket.send(typeof body === 'string' ? body : JSON.stringify(body));
      return next();
    };
    return {
      socket,
      messages,
      until,
      next,
      ask,
      subscribe: (queryString, more) => ask(this.bodyOf(queryString, more)),
    };
  }
}
