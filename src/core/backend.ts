import type { Batch } from './batch.js';
import type { Precision } from './time/precision.js';
import type { Zone } from './time/zone.js';
import type { DataType } from './types.js';

/** The whole seam between the protocols and whatever holds the data. Failures are `SqlError`s. */
export interface Backend {
  /** Resolves when the password is the user's. An unknown user and a wrong password fail alike. */
  authenticate(credentials: Credentials): Promise<void>;
  /** Runs one statement, given as UTF-8, for a session whose credentials were accepted. */
  run(statement: Buffer, session: Session): Promise<Outcome>;
  /** Waits for running work, and leaves everything on disk. */
  close(): Promise<void>;
}

export interface Credentials {
  readonly user: string;
  readonly password: string;
}

export interface Session {
  readonly credentials: Credentials;
  /** Where bare table names are looked up. It need not exist. */
  readonly database: string | undefined;
  /** The zone of timestamps written without one, and of calendar days. */
  readonly zone: Zone;
  readonly clientAddress: string;
  /** Aborted when the client is gone. */
  readonly signal: AbortSignal;
}

export type Outcome = RowsAffected | ResultSet;

export interface RowsAffected {
  readonly kind: 'affected';
  readonly rowCount: number;
}

export interface ResultColumn {
  readonly name: string;
  readonly type: DataType;
}

export interface ResultSet {
  readonly kind: 'rows';
  readonly columns: readonly ResultColumn[];
  readonly precision: Precision;
  /** Read once, to the end or until `return()`, which frees the query. Any batch may fail instead of arriving. */
  readonly batches: AsyncIterable<Batch>;
}
