import { SqlError } from '../../core/errors.js';
import type { Catalog } from '../catalog/catalog.js';
import type { DatabaseDefinition } from '../catalog/definitions.js';
import { isLive } from './grants.js';
import { type Grant, type Identity, isSame, type Privilege, ROOT, type User } from './user.js';

/** Either privilege lets a user see a table's name and columns. */
export type Access = Privilege | 'see';

/** Every rule about what a user may do. docs/access.md has them as a table. */
export class Permissions {
  readonly isRoot: boolean;

  constructor(
    readonly user: User,
    private readonly catalog: Catalog,
  ) {
    this.isRoot = user.name === ROOT;
  }

  /** Without a table, the question is about the whole database. */
  may(access: Access, database: DatabaseDefinition, table?: Identity): boolean {
    if (this.#owns(database)) return true;
    return this.#grantsIn(database).some((grant) => {
      const coversTable = grant.table === undefined || isSame(grant.table, table);
      return coversTable && (access === 'see' || access === grant.privilege);
    });
  }

  /** Whether the user has any right in the database, if only on one table. */
  mayEnter(database: DatabaseDefinition): boolean {
    return this.#owns(database) || this.#grantsIn(database).some((grant) => isLive(grant, this.catalog));
  }

  /** Whether the user may see another's privileges, and see and kill their queries. */
  mayWatch(other: User): boolean {
    return this.isRoot || other.id === this.user.id;
  }

  hasSwitch(name: 'sysinfo' | 'createdb'): boolean {
    return this.isRoot || this.user[name];
  }

  /** `shownAs` is the name that the statement used: a refusal tells nothing that the user did not know. */
  require(access: Access, database: DatabaseDefinition, table?: Identity, shownAs?: string): void {
    if (this.may(access, database, table)) return;
    const target = shownAs === undefined ? `database \`${database.name}\`` : `\`${database.name}\`.\`${shownAs}\``;
    throw this.#denied(`has no ${access === 'see' ? 'READ or WRITE' : access.toUpperCase()} privilege on ${target}`);
  }

  requireEntry(database: DatabaseDefinition): void {
    if (!this.mayEnter(database)) throw this.#denied(`has no privilege in database \`${database.name}\``);
  }

  requireOwner(database: DatabaseDefinition): void {
    if (!this.#owns(database)) throw this.#denied(`is neither root nor the creator of database \`${database.name}\``);
  }

  requireRoot(action: string): void {
    if (!this.isRoot) throw this.#denied(`may not ${action}; only root may`);
  }

  requireSwitch(name: 'sysinfo' | 'createdb'): void {
    if (!this.hasSwitch(name)) throw this.#denied(`needs ${name.toUpperCase()} 1 for this`);
  }

  #owns(database: DatabaseDefinition): boolean {
    return this.isRoot || database.ownerId === this.user.id;
  }

  #grantsIn(database: DatabaseDefinition): Grant[] {
    return this.user.grants.filter((grant) => grant.database === undefined || isSame(grant.database, database));
  }

  #denied(reason: string): SqlError {
    return new SqlError('permissionDenied', `permission denied: user \`${this.user.name}\` ${reason}`);
  }
}
