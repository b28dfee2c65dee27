// What is recorded of users. These are plain data and part of the stored format.

export type Privilege = 'read' | 'write';

/** One database, table or view, and not a later one of the same name. */
export interface Identity {
  readonly name: string;
  readonly createdAt: number;
}

export interface Grant {
  readonly privilege: Privilege;
  /** Absent for all databases. */
  readonly database?: Identity;
  /** A supertable, a normal table or a view; absent for the whole database. */
  readonly table?: Identity;
}

export interface User {
  /** Never reused, so a new user does not inherit the databases of a dropped namesake. */
  readonly id: string;
  readonly name: string;
  readonly passwordHash: string;
  readonly enable: boolean;
  readonly sysinfo: boolean;
  readonly createdb: boolean;
  readonly createdAt: number;
  readonly grants: readonly Grant[];
}

export const ROOT = 'root';

export function isSame(a: Identity | undefined, b: Identity | undefined): boolean {
  return a?.name === b?.name && a?.createdAt === b?.createdAt;
}
