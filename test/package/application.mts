// What an application's test does. It is compiled against the installed package, with no other types, and then run.
import { type Server, startServer } from 'tidegate';

const server: Server = await startServer({ timezone: 'UTC', maxQueries: 8 });
const headers = { Authorization: `Basic ${btoa('root:taosdata')}` };
const response = await fetch(`${server.url}/rest/sql`, { method: 'POST', headers, body: 'SELECT 6 * 7' });
console.log(JSON.stringify((await response.json()).data));
await server.stop();

// @ts-expect-error: a setting that does not exist
export const misspelt = () => startServer({ timezon: 'UTC' });
// @ts-expect-error: a value of the wrong type
export const mistyped = () => startServer({ httpPort: 'any' });
