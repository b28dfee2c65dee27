import { randomBytes } from 'node:crypto';
import type { Account } from '../../core/backend.js';
import type { BytesVector } from '../../core/batch.js';
import { SqlError } from '../../core/errors.js';
import { isTemporary } from '../../core/failure-kinds.js';
import { Holdings, isWithinShare } from '../../core/shares.js';
import { varchar } from '../../core/types.js';
import { VectorBuilder } from '../../core/vector-builder.js';
import type { Attribute } from '../../sql/bigobject/table.js';
import type { ApiOptions } from '../options.js';

const MIB = 1024 * 1024;
/** Within what one buffer can hold while it doubles. */
const MAX_HANDLE_BYTES = 1024 * MIB;
const BYTES_PER_OFFSET = 4;
const ID_BYTES = 8;

/** An answer as it was when its query ran. */
export interface Snapshot {
  readonly attributes: readonly Attribute[];
  readonly rowCount: number;
  /** Each row in JSON. */
  readonly rows: BytesVector;
}

/** The query that a handle holds the answer of, and its user's privileges when they last sufficed for it. */
export interface Origin {
  readonly sql: string;
  readonly privileges: string;
}

/** A handle's user, by the id of the account. */
type User = string;

interface Handle extends Snapshot {
  origin: Origin;
  readonly bytes: number;
  readonly expiry: NodeJS.Timeout;
}

type Limits = Pick<ApiOptions, 'boGcTimer' | 'boMaxHandles' | 'boMaxHandleMB'>;

/** The results that users keep for SCAN. They are in memory, and another user's do not exist for a user. */
export class Handles {
  readonly #limits: Limits;
  readonly #byUser = new Map<User, Map<string, Handle>>();
  /** Of the handles, and of those that are being filled. */
  readonly #bytes = new Holdings();

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  /** Resolves to the id. */
  async open(
    user: User,
    origin: Origin,
    attributes: readonly Attribute[],
    pages: AsyncIterable<readonly string[]>,
  ): Promise<string> {
    const rows = new VectorBuilder(varchar(0));
    let bytes = 0;
    try {
      for await (const page of pages) {
        for (const row of page) rows.add(row);
        const added = page.reduce((sum, row) => sum + Buffer.byteLength(row) + BYTES_PER_OFFSET, 0);
        bytes += added;
        this.#bytes.add(user, added);
        this.#requireRoom(user, bytes);
      }
      this.#requireRoom(user, bytes);
    } catch (error) {
      this.#bytes.add(user, -bytes);
      throw error;
    }
    const id = randomBytes(ID_BYTES).toString('hex');
    const expiry = setTimeout(() => this.close(user, id), this.#limits.boGcTimer * 1000).unref();
    const handle = { origin, attributes, rowCount: rows.length, rows: rows.finish() as BytesVector, bytes, expiry };
    this.#byUser.set(user, (this.#byUser.get(user) ?? new Map()).set(id, handle));
    return id;
  }

  /** Each use starts the idle time anew. Once the user's privileges have changed, the query must still `qualify`. */
  async use(
    { id: user, privileges }: Account,
    id: string,
    qualify: (sql: string) => Promise<unknown>,
  ): Promise<Snapshot> {
    const handle = this.#find(user, id);
    handle.expiry.refresh();
    if (handle.origin.privileges === privileges) return handle;
    try {
      await qualify(handle.origin.sql);
    } catch (error) {
      if (!isTemporary(error)) this.close(user, id);
      throw error;
    }
    handle.origin = { ...handle.origin, privileges };
    return handle;
  }

  ids(user: User): string[] {
    return [...(this.#byUser.get(user)?.keys() ?? [])];
  }

  close(user: User, id: string): void {
    const { expiry, bytes } = this.#find(user, id);
    clearTimeout(expiry);
    this.#bytes.add(user, -bytes);
    this.#byUser.get(user)?.delete(id);
  }

  #find(user: User, id: string): Handle {
    const handle = this.#byUser.get(user)?.get(id);
    if (handle !== undefined) return handle;
    throw new SqlError(
      'queryNotFound',
      `there is no handle ${id}; one that lies idle for ${this.#limits.boGcTimer} s is freed`,
    );
  }

  #requireRoom(user: User, ownBytes: number): void {
    const { boMaxHandles, boMaxHandleMB } = this.#limits;
    if ((this.#byUser.get(user)?.size ?? 0) >= boMaxHandles) {
      throw new SqlError(
        'invalidOperation',
        `a user has at most ${boMaxHandles} handles (boMaxHandles): free some with GC`,
      );
    }
    if (ownBytes > MAX_HANDLE_BYTES || !isWithinShare(this.#bytes.of(user), boMaxHandleMB * MIB - this.#bytes.total)) {
      const limits = `all handles may take ${boMaxHandleMB} MB (boMaxHandleMB), less a part kept for other users, and one ${MAX_HANDLE_BYTES / MIB}`;
      throw new SqlError('invalidOperation', `${limits}: select fewer rows, or free some with GC`);
    }
  }
}
