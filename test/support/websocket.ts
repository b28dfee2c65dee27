import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { parseAnswer } from './client.js';
import { decodeBlock, encodeStatement, u16, u64 } from './wire.js';

/** A client of `/ws`, written from the protocol's description. A refusal is an answer, not an exception. */
class SocketClient {
  /** Answers that no request waits for. */
  strays = [];
  #waiting = new Map();
  #lastId = 0n;

  constructor(socket) {
    this.socket = socket;
    /** Resolves to the status with which the socket closed. */
    this.closed = new Promise((resolve) => socket.on('close', resolve));
    socket.on('error', () => undefined);
    socket.on('message', (message, isBinary) =>
      this.#receive(isBinary ? binaryAnswer(message) : parseAnswer(`${message}`)),
    );
  }

  /** Sends a request and waits for no answer. */
  tell(action, args = {}, id = ++this.#lastId) {
    const members = JSON.stringify(args).slice(1, -1);
    this.socket.send(`{"action":"${action}","args":{"req_id":${id}${members && ','}${members}}}`);
  }

  ask(action, args = {}, id = ++this.#lastId) {
    this.tell(action, args, id);
    // A block does not carry the id of its request.
    return action === 'fetch_block' ? Promise.race([this.answerTo('block'), this.answerTo(id)]) : this.answerTo(id);
  }

  askBinary(action, target, ...body) {
    const id = ++this.#lastId;
    this.socket.send(Buffer.concat([u64(id), u64(target), u64(action), ...body]));
    return this.answerTo(id);
  }

  answerTo(id) {
    return new Promise((resolve) => this.#waiting.set(String(id), resolve));
  }

  query(sql) {
    return this.askBinary(6, 0, encodeStatement(sql));
  }

  validate(sql) {
    return this.askBinary(10, 0, encodeStatement(sql));
  }

  fetch(id) {
    return this.askBinary(7, id, u16(1));
  }

  async fetchAll(id) {
    const rows = [];
    for (let answer = succeeded(await this.fetch(id)); !answer.finished; answer = succeeded(await this.fetch(id))) {
      rows.push(...decodeBlock(answer.block));
    }
    return rows;
  }

  async rows(sql) {
    return this.fetchAll(succeeded(await this.query(sql)).id);
  }

  #receive(answer) {
    const key = String(answer.req_id);
    if (this.#waiting.has(key)) this.#waiting.get(key)(answer);
    else this.strays.push(answer);
    this.#waiting.delete(key);
  }
}

export function succeeded(answer) {
  if (answer.code !== 0) throw new Error(`${answer.action}: 0x${answer.code.toString(16)} ${answer.message}`);
  return answer;
}

/** A socket that has not logged in. It is closed when the running test ends. */
export async function openSocket(server, options = {}, path = '/ws') {
  const socket = new WebSocket(server.url.replace('http', 'ws') + path, options);
  const client = new SocketClient(socket);
  onTestFinished(() => socket.terminate());
  await once(socket, 'open');
  return client;
}

/** A socket logged in with the credentials and the database of a REST `Client`. */
export async function connect(server, args = {}) {
  const { user, password, database } = server.options;
  const client = await openSocket(server);
  succeeded(await client.ask('conn', { user, password, db: database, ...args }));
  return client;
}

function binaryAnswer(frame) {
  if (frame.readBigInt64LE(0) !== -1n) return { req_id: 'block', id: frame.readUInt32LE(8), block: frame.subarray(16) };
  const messageEnd = 42 + frame.readUInt32LE(38);
  const finished = frame[messageEnd + 8] === 1;
  return {
    action: 'fetch_raw_block',
    req_id: frame.readBigUInt64LE(26),
    code: frame.readUInt32LE(34),
    message: frame.toString('utf8', 42, messageEnd),
    finished,
    block: finished ? undefined : frame.subarray(messageEnd + 13),
  };
}
