import type { IncomingMessage } from 'node:http';
import type { Credentials } from '../../core/backend.js';
import type { Gateway } from '../gateway.js';

/** The credentials of a request to an API that `anonymousUser` opens. Wrong ones are refused all the same. */
export async function credentialsOrAnonymous(request: IncomingMessage, gateway: Gateway): Promise<Credentials> {
  const { anonymousUser: user, anonymousPassword: password = '' } = gateway.options;
  if (user === undefined || request.headers.authorization) return gateway.authenticator.checkRequest(request);
  const credentials = { user, password, isVouchedFor: true };
  await gateway.backend.authenticate(credentials);
  gateway.load.chargeUser(request.socket, user);
  return credentials;
}
