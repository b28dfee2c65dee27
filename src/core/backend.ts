import type { Batch } from './batch.js';
import type { Connections } from './connections.js';
import type { Metric } from './metrics.js';
import type { Precision } from './time/precision.js';
import type { Zone } from './time/zone.js';
import type { DataType } from './types.js';

/** The whole seam between the protocols and whatever holds the data. Failures are `SqlError`s. */
export interface Backend {
  /** Resolves when the password is the user's. An unknown user and a wrong password fail alike. */
  authenticate(credentials: Credentials): Promise<void>;
  /** Whose the credentials are now, for a protocol that keeps something for a user. Fails as `authenticate` does. */
  accountOf?(credentials: Credentials): Promise<Account>;
  /** Runs one statement, or several CREATEs and ALTERs, given as UTF-8, for a session whose credentials were accepted. */
  run(statement: Buffer, session: Session): Promise<Outcome>;
  /**
   * Runs a statement as `run` does, for a backend that gets its answers as the JSON of TDengine 3's REST API: all pieces
   * but the last are yielded, and the last is returned. Undefined, with nothing run, if it cannot be printed that way.
   */
  relay?(statement: Buffer, session: Session, printing: Printing): AsyncIterator<Buffer, Buffer> | undefined;
  /** Stores rows that are already in columns, in order and as INSERT would. Resolves to the number of rows. */
  write(writes: readonly TableWrite[], session: Session): Promise<number>;
  /**
   * Calls `listener` after each write to a database's subtables, until the function that it returns is called. It checks
   * no access, and the database need not exist.
   */
  follow(database: string, listener: WriteListener): () => void;
  /** Whether `run` takes what TDengine 3.3.5.8 does not: OVER, joins on any column, Lua. BigObject's API needs it. */
  readonly hasExtendedSql?: boolean;
  /** Where the protocols note their clients, if the backend lists them. */
  readonly connections?: Connections;
  /** What it adds to `/metrics`. */
  metrics?(): Promise<Metric[]>;
  /** Waits for running work, and leaves everything on disk. */
  close(): Promise<void>;
}

export interface Credentials {
  readonly user: string;
  readonly password: string;
  /** The operator lets this user in, by a setting or a provider. A backend that keeps its own users asks no password. */
  readonly isVouchedFor?: boolean;
}

export interface Account {
  /** A later user of the same name has another. */
  readonly id: string;
  /** Differs once the user's privileges do. */
  readonly privileges: string;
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

export interface Printing {
  readonly zone: Zone;
  /** `{"name":value}` in place of `[value]`. */
  readonly rowsAsObjects: boolean;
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

/** Rows for one table. A row whose key exists overwrites the columns that it gives, and leaves the others. */
export interface TableWrite {
  readonly database: string;
  /** A subtable or a normal table or, with `subtables`, a supertable. Names are exact, as if in backticks. */
  readonly table: string;
  /** Any of the table's columns, in any order. The key columns must be among them. */
  readonly rows: NamedBatch;
  readonly subtables?: SubtablesOfRows;
  /** What a refusal calls a row, such as "line 7". */
  readonly placeOf?: (row: number) => string;
}

/** Where the rows of a supertable go. A subtable that does not exist is created; one that does keeps its tags. */
export interface SubtablesOfRows {
  readonly names: readonly string[];
  /** One row for each name. A tag that is left out is NULL. */
  readonly tags: NamedBatch;
  /** For each row, an index into `names`. */
  readonly ofRow: Uint32Array;
  readonly ttlDays?: number;
}

/**
 * Each type must have the name of its column's type, or the write is refused with `wrongValueType`; its length does not
 * matter. The backend checks the values: lengths, UTF-8, JSON, geometry, DECIMAL digits, and timestamps against KEEP.
 */
export interface NamedBatch extends Batch {
  /** One for each of `columns`. */
  readonly fields: readonly ResultColumn[];
  /** Of the timestamps, where that is not the database's own. Finer digits are dropped. */
  readonly precision?: Precision;
}

/** Is called while the write waits, so it does next to nothing, and never throws. */
export type WriteListener = (written: WrittenRows) => void;

/** Rows that were stored, with the columns that their write gave. The vectors are good only during the call. */
export interface WrittenRows {
  /** Undefined where the backend knows only the subtables' names. */
  readonly supertable: string | undefined;
  readonly rows: NamedBatch;
  /** Undefined once the subtable is dropped. */
  subtableOf(row: number): string | undefined;
}
