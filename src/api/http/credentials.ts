import type { Credentials } from '../../core/backend.js';
import { Refusal } from './refusal.js';
import { decodeToken } from './token.js';

const HEADER = /^(?<scheme>Basic|Taosd) +(?<token>[A-Za-z0-9+/]+={0,2})$/i;

/** Reads an Authorization header. Whether the password is right is the `Authenticator`'s to say. */
export function credentialsIn(header: string | undefined): Credentials {
  if (!header) {
    throw new Refusal(401, 'badRequest', 'the Authorization header is missing; with curl, add -u USER:PASSWORD');
  }
  const parts = HEADER.exec(header)?.groups;
  const credentials = parts && (parts.scheme.toLowerCase() === 'basic' ? decodeBasic : decodeToken)(parts.token);
  if (credentials !== undefined) return credentials;
  throw new Refusal(
    401,
    'badRequest',
    'the Authorization header must be "Basic" with USER:PASSWORD in Base64, or "Taosd" with a token from /rest/login',
  );
}

function decodeBasic(token: string): Credentials | undefined {
  const pair = Buffer.from(token, 'base64').toString();
  const colon = pair.indexOf(':');
  return colon < 0 ? undefined : { user: pair.slice(0, colon), password: pair.slice(colon + 1) };
}
