import type { Destination } from '../destination/destination.js';
import type { Gateway, HttpContext } from '../gateway.js';
import { limitSetBy, readBody } from '../http/body.js';
import { withPartialWrite } from './http.js';
import { namingOf } from './naming.js';
import type { Points, Reading } from './points.js';
import { storePoints } from './store-points.js';

export type PointReader = (body: Buffer, reading: Reading) => Promise<Points>;

/** Serves a request that was let in, and whose body is points in one of the schemaless protocols. */
export async function collect(
  c: HttpContext,
  gateway: Gateway,
  destination: Destination,
  read: PointReader,
): Promise<Response> {
  const { options } = gateway;
  const body = await readBody(c.env.incoming, limitSetBy('smlMaxBodySize', options));
  const naming = namingOf(options, c.req.query('table_name_key'));
  await withPartialWrite(c, gateway, async (refusals) => {
    return storePoints(await read(body, { naming, refusals }), destination);
  });
  return c.body(null, 204);
}
