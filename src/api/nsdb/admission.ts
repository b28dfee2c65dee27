import type { Session } from '../../core/backend.js';
import { Zone } from '../../core/time/zone.js';
import type { Destination } from '../destination/destination.js';
import type { Gateway, HttpContext } from '../gateway.js';
import { sessionOf } from '../http/session.js';
import { authorize, type Target } from './authorization.js';
import { databaseOf, type Namespace } from './namespaces.js';

/** Lets an HTTP request in. NSDb's times are all since the epoch, so its sessions are in UTC. */
export async function admit(c: HttpContext, target: Target, gateway: Gateway): Promise<Session> {
  const credentials = await authorize(c.env.incoming, target, gateway);
  c.get('requestLog').user = credentials.user;
  return sessionOf(c, credentials, undefined, Zone.UTC);
}

export async function admitTo(c: HttpContext, target: Target & Namespace, gateway: Gateway): Promise<Destination> {
  const session = await admit(c, target, gateway);
  return { backend: gateway.backend, session, database: databaseOf(target) };
}
