import { type MessagePort, parentPort } from 'node:worker_threads';
import { failureOf, type Reply, type Request } from './job.js';

const port = parentPort as MessagePort;
const modules = new Map<string, Record<string, (input: unknown) => unknown>>();

port.on('message', async ({ module, name, input }: Request) => {
  try {
    const exported = modules.get(module) ?? (await import(`../${module}`));
    modules.set(module, exported);
    port.postMessage({ output: exported[name](input) } satisfies Reply);
  } catch (error) {
    port.postMessage({ failure: failureOf(error) } satisfies Reply);
  }
});
