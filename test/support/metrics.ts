export const metricsOf = async (server) => (await server.post('/metrics', undefined, { method: 'GET' })).text();

/** `name` includes its labels. */
export async function metricOf(server, name) {
  const line = (await metricsOf(server)).split('\n').find((each) => each.startsWith(`${name} `));
  return Number(line.slice(name.length));
}
