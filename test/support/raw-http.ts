import { request as httpRequest } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { connect } from 'node:net';
import { onTestFinished } from 'vitest';
import { basicAuth } from './client.js';

/** Starts a request with no help from `fetch`: any header goes, nothing is decoded, and the caller ends it. */
export function openRequest(url, { headers, ...options } = {}) {
  const send = url.startsWith('https:') ? httpsRequest : httpRequest;
  const request = send(url, {
    method: 'POST',
    agent: false,
    headers: { authorization: basicAuth(), ...headers },
    ...options,
  });
  const response = new Promise((resolve, reject) => request.on('response', resolve).on('error', reject));
  return { request, response };
}

/** Reads a response until it ends or is cut off. */
export async function readResponse(response) {
  const chunks = [];
  await new Promise((resolve) => response.on('data', (chunk) => chunks.push(chunk)).on('close', resolve));
  const bytes = Buffer.concat(chunks);
  const { statusCode: status, headers, complete: isComplete } = response;
  return { status, headers, isComplete, bytes, text: bytes.toString() };
}

export async function exchange(url, body, options) {
  const { request, response } = openRequest(url, options);
  request.end(body);
  return readResponse(await response);
}

/** The text of a POST, for a socket that the test drives itself. */
export function rawRequest(path, body, headers = {}) {
  const all = { host: 'localhost', authorization: basicAuth(), 'content-length': Buffer.byteLength(body), ...headers };
  const lines = Object.entries(all).map(([name, value]) => `${name}: ${value}\r\n`);
  return `POST ${path} HTTP/1.1\r\n${lines.join('')}\r\n${body}`;
}

/** A connection that can be half closed, and that ends with the running test. */
export function openSocket({ url }, options) {
  const socket = connect({ host: '127.0.0.1', port: new URL(url).port, allowHalfOpen: true, ...options });
  onTestFinished(() => socket.destroy());
  return socket.on('error', () => {});
}
