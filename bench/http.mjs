// The client that every target uses.
import { Agent, request } from 'node:http';

const agent = new Agent({ keepAlive: true });
const TIMEOUT_MS = 300_000;

/** POSTs a body, or GETs without one. Resolves to the whole answer as a Buffer: decoding it is not measured. */
export function send(url, body, headers) {
  return new Promise((resolve, reject) => {
    const method = body === undefined ? 'GET' : 'POST';
    const call = request(url, { method, agent, headers, timeout: TIMEOUT_MS }, (response) => {
      const chunks = [];
      response.on('data', (chunk) => chunks.push(chunk)).on('error', reject);
      response.on('end', () => {
        const answer = Buffer.concat(chunks);
        if (response.statusCode < 300) resolve(answer);
        else reject(new Error(`${url}: ${response.statusCode} ${answer}`));
      });
    });
    // A server may close a pooled connection while the next bodies are being encoded.
    const closedWhileIdle = (error) => call.reusedSocket && ['ECONNRESET', 'EPIPE'].includes(error.code);
    call.on('timeout', () => call.destroy(new Error(`${url} did not answer`)));
    call.on('error', (error) => (closedWhileIdle(error) ? resolve(send(url, body, headers)) : reject(error))).end(body);
  });
}
