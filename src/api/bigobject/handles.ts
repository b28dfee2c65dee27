import { randomBytes } from 'node:crypto';
import type { BytesVector } from '../../core/batch.js';
import { SqlError } from '../../core/errors.js';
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

interface Handle extends Snapshot {
  readonly bytes: number;
  readonly expiry: NodeJS.Timeout;
}

type Limits = Pick<ApiOptions, 'boGcTimer' | 'boMaxHandles' | 'boMaxHandleMB'>;

/** The results that users keep for SCAN. They are in memory, and another user's do not exist for a user. */
export class Handles {
  readonly #limits: Limits;
  readonly #byUser = new Map<string, Map<string, Handle>>();
  /** Of the handles, and of those that are being filled. */
  #bytes = 0;

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  /** Resolves to the id. */
  async open(user: string, attributes: readonly Attribute[], pages: AsyncIterable<readonly string[]>): Promise<string> {
    const rows = new VectorBuilder(varchar(0));
    let bytes = 0;
    try {
      for await (const page of pages) {
        for (const row of page) rows.add(row);
        const added = page.reduce((sum, row) => sum + Buffer.byteLength(row) + BYTES_PER_OFFSET, 0);
        bytes += added;
        this.#bytes += added;
        this.#requireRoom(user, bytes);
      }
      this.#requireRoom(user, bytes);
    } catch (error) {
      this.#bytes -= bytes;
      throw error;
    }
    const id = randomBytes(ID_BYTES).toString('hex');
    const expiry = setTimeout(() => this.close(user, id), this.#limits.boGcTimer * 1000).unref();
    const handle = { attributes, rowCount: rows.length, rows: rows.finish() as BytesVector, bytes, expiry };
    this.#byUser.set(user, (this.#byUser.get(user) ?? new Map()).set(id, handle));
    return id;
  }

  /** Each use starts the handle's idle time anew. */
  use(user: string, id: string): Snapshot {
    const handle = this.#find(user, id);
    handle.expiry.refresh();
    return handle;
  }

  ids(user: string): string[] {
    return [...(this.#byUser.get(user)?.keys() ?? [])];
  }

  close(user: string, id: string): void {
    const { expiry, bytes } = this.#find(user, id);
    clearTimeout(expiry);
    this.#bytes -= bytes;
    this.#byUser.get(user)?.delete(id);
  }

  #find(user: string, id: string): Handle {
    const handle = this.#byUser.get(user)?.get(id);
    if (handle !== undefined) return handle;
    throw new SqlError(
      'queryNotFound',
      `there is no handle ${id}; one that lies idle for ${this.#limits.boGcTimer} s is freed`,
    );
  }

  #requireRoom(user: string, ownBytes: number): void {
    const { boMaxHandles, boMaxHandleMB } = this.#limits;
    if ((this.#byUser.get(user)?.size ?? 0) >= boMaxHandles) {
      throw new SqlError(
        'invalidOperation',
        `a user has at most ${boMaxHandles} handles (boMaxHandles): free some with GC`,
      );
    }
    if (ownBytes > MAX_HANDLE_BYTES || this.#bytes > boMaxHandleMB * MIB) {
      const limits = `all handles may take ${boMaxHandleMB} MB (boMaxHandleMB), and one ${MAX_HANDLE_BYTES / MIB}`;
      throw new SqlError('invalidOperation', `${limits}: select fewer rows, or free some with GC`);
    }
  }
}
