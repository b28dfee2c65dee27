import type { IncomingHttpHeaders } from 'node:http';
import { hostname } from 'node:os';
import type { ApiOptions } from '../options.js';
import { isLoopback } from './address.js';
import { Refusal } from './refusal.js';

/**
 * Refuses a request that a web page of another origin made a browser send.
 * Returns the origin when `corsAllowOrigins` is what lets it in, so that the answer needs CORS headers.
 */
export function checkOrigin(headers: IncomingHttpHeaders, options: ApiOptions): string | undefined {
  const { origin } = headers;
  const allowed = options.corsAllowOrigins;
  if (origin === undefined) {
    if (!isEmbeddedByOtherSite(headers) || allowed.includes('*')) return undefined;
    throw new Refusal(403, 'permissionDenied', 'a web page of another origin may not embed this server');
  }
  if (allowed.includes(origin) || allowed.includes('*')) return origin;
  if (isOwnOrigin(origin, headers.host, options.httpHost)) return undefined;
  throw new Refusal(403, 'permissionDenied', `web pages from ${origin} are refused unless corsAllowOrigins lists it`);
}

/** Images, scripts and frames are fetched with no Origin header. A link that the user follows is fine. */
function isEmbeddedByOtherSite(headers: IncomingHttpHeaders): boolean {
  const site = headers['sec-fetch-site'];
  return (site === 'cross-site' || site === 'same-site') && headers['sec-fetch-dest'] !== 'document';
}

function isOwnOrigin(origin: string, requestedHost: string | undefined, listeningHost: string): boolean {
  if (!URL.canParse(origin)) return false;
  const url = new URL(origin);
  if (requestedHost === undefined || !URL.canParse(`${url.protocol}//${requestedHost}`)) return false;
  if (url.host !== new URL(`${url.protocol}//${requestedHost}`).host) return false;
  // Any site can point its own name at 127.0.0.1, where root may still have the default password.
  const name = url.hostname.replace(/^\[|\]$/g, '');
  return !isLoopback(listeningHost) || isLoopback(name) || name === hostname().toLowerCase();
}
