import { onTestFinished } from 'vitest';
import { Client } from '../../src/client/client.js';
import { Endpoint } from '../../src/client/endpoint.js';

/** The product's own REST client, as root, for the running test. */
export function restClientOf({ url }) {
  const endpoint = new Endpoint(new URL(url));
  onTestFinished(() => endpoint.close());
  return new Client((request) => endpoint.send(request), { credentials: { user: 'root', password: 'taosdata' } });
}

/** A `Reporter` that keeps what it is told. */
export function recordingReporter() {
  const reporter = {
    said: '',
    say(line) {
      reporter.said += `${line}\n`;
    },
    during: (_title, _total, work) => work(() => {}),
  };
  return reporter;
}
