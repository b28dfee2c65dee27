import { Zone } from '../../core/time/zone.js';
import type { HttpContext } from '../gateway.js';
import { Refusal } from '../http/refusal.js';
import type { ApiOptions } from '../options.js';
import type { Shape } from './shapes.js';

/** What the URL of a statement says. Parameters that are not ours are ignored: clients add their own. */
export interface Parameters {
  readonly database: string | undefined;
  readonly sessionZone: Zone;
  readonly printedZone: Zone;
  readonly rowsAsObjects: boolean;
}

export function parametersOf(c: HttpContext, shape: Shape, options: ApiOptions): Parameters {
  const database = c.req.param('database');
  if (database === undefined && options.httpDbNameMandatory) {
    throw badParameter('httpDbNameMandatory is set, so the URL must name a database, as in /rest/sql/DATABASE');
  }
  const query = c.req.query();
  if (query.req_id && !isInt64(query.req_id)) {
    throw badParameter(`req_id must be a 64-bit integer, not '${query.req_id}'`);
  }
  const connectionZone = zoneIn(query, 'conn_tz', options);
  const usualZone = shape.version === 2 ? options.timezone : Zone.UTC;
  return {
    database,
    sessionZone: connectionZone ?? options.timezone,
    printedZone: connectionZone ?? zoneIn(query, 'tz', options) ?? usualZone,
    rowsAsObjects: isOn(query, 'row_with_meta'),
  };
}

function isInt64(text: string): boolean {
  return /^[+-]?\d{1,19}$/.test(text) && BigInt.asIntN(64, BigInt(text)) === BigInt(text);
}

function zoneIn(query: Record<string, string>, parameter: string, options: ApiOptions): Zone | undefined {
  const name = query[parameter];
  if (!name) return undefined;
  const zone = name === 'Local' ? options.timezone : Zone.named(name);
  if (zone !== undefined) return zone;
  throw badParameter(`${parameter} must be an IANA time zone such as America/New_York, not '${name}'`);
}

function isOn(query: Record<string, string>, parameter: string): boolean {
  const value = query[parameter];
  if (!value || /^(0|f|false)$/i.test(value)) return false;
  if (/^(1|t|true)$/i.test(value)) return true;
  throw badParameter(`${parameter} must be true or false, not '${value}'`);
}

function badParameter(message: string): Refusal {
  return new Refusal(400, 'badRequest', message);
}
