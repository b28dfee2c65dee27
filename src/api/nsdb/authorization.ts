import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import type { Credentials } from '../../core/backend.js';
import { SqlError } from '../../core/errors.js';
import type { Gateway } from '../gateway.js';
import { credentialsOrAnonymous } from '../http/anonymous.js';
import { credentialsIn } from '../http/credentials.js';
import { Refusal } from '../http/refusal.js';

/** What a request is about. Listing the dbs names none of the three, and listing namespaces only the db. */
export interface Target {
  readonly access: 'read' | 'write';
  readonly db?: string;
  readonly namespace?: string;
  readonly metric?: string;
}

export interface AuthorizationRequest extends Target {
  readonly headers: IncomingHttpHeaders;
  /** Those that a WebSocket offered: a browser can send credentials no other way. */
  readonly subprotocols: readonly string[];
}

/** The user that the request runs as, within that user's grants. Only a TDengine cluster needs the password. */
export type Verdict = { readonly user: string; readonly password?: string } | { readonly refused: string };

/** The default export of the module that `nsdbAuthProvider` names. */
export type AuthorizationProvider = (request: AuthorizationRequest) => Verdict | Promise<Verdict>;

/** Resolves to the credentials that the request runs with. */
export async function authorize(request: IncomingMessage, target: Target, gateway: Gateway): Promise<Credentials> {
  const { headers } = request;
  const provider = gateway.options.authorizationProvider;
  if (provider === undefined) return ownUser(request, gateway);

  const subprotocols = subprotocolsOf(request);
  const verdict: Partial<Record<string, unknown>> | undefined = await provider({ ...target, headers, subprotocols });
  const { refused, user, password } = verdict ?? {};
  if (refused !== undefined) throw new Refusal(403, 'permissionDenied', String(refused));
  if (typeof user !== 'string') throw new Error('nsdbAuthProvider returned neither { user } nor { refused }');
  gateway.load.chargeUser(request.socket, user);
  return { user, password: String(password ?? ''), isVouchedFor: password === undefined };
}

/** What can be checked before a request's body has told its target, so that no stranger keeps the server waiting. */
export async function authorizeBody(request: IncomingMessage, gateway: Gateway): Promise<void> {
  if (gateway.options.authorizationProvider === undefined) await ownUser(request, gateway);
  else gateway.load.chargeStranger(request.socket, 'bodies');
}

function subprotocolsOf({ headers }: IncomingMessage): string[] {
  return headers['sec-websocket-protocol']?.split(',').map((name) => name.trim()) ?? [];
}

/** A WebSocket may offer the two words of an Authorization header as subprotocols. */
async function ownUser(request: IncomingMessage, gateway: Gateway): Promise<Credentials> {
  const subprotocols = subprotocolsOf(request);
  if (!/^(Basic|Taosd)$/i.test(subprotocols[0] ?? '')) return credentialsOrAnonymous(request, gateway);
  if (subprotocols.length !== 2) {
    throw new SqlError('authenticationFailed', 'offer two subprotocols: Basic, and a token');
  }
  const credentials = credentialsIn(subprotocols.join(' '));
  await gateway.authenticator.check(credentials, request.socket);
  return credentials;
}
