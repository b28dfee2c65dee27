import type { Credentials } from '../../core/backend.js';
import type { ErrorName } from '../../core/errors.js';
import { Refusal } from './refusal.js';
import { decodeToken } from './token.js';

const HEADER = /^(?<scheme>Basic|Taosd) +(?<token>.*)$/i;

/** Reads an Authorization header. Whether the password is right is the `Authenticator`'s to say. */
export function credentialsIn(header: string | undefined): Credentials {
  if (!header) refuse('noAuthorization', 'the Authorization header is missing; with curl, add -u USER:PASSWORD');
  const parts = HEADER.exec(header)?.groups;
  if (parts === undefined) refuse('unknownAuthorization', 'the Authorization header must start with Basic or Taosd');
  if (parts.scheme.toLowerCase() === 'basic') {
    return decodeBasic(parts.token) ?? refuse('invalidBasicAuthorization', 'Basic needs USER:PASSWORD in Base64');
  }
  return decodeToken(parts.token) ?? refuse('invalidTokenAuthorization', 'Taosd needs a token from /rest/login');
}

function refuse(reason: ErrorName, message: string): never {
  throw new Refusal(401, reason, message);
}

function decodeBasic(token: string): Credentials | undefined {
  const pair = Buffer.from(token, 'base64').toString();
  const colon = pair.indexOf(':');
  return colon < 0 ? undefined : { user: pair.slice(0, colon), password: pair.slice(colon + 1) };
}
