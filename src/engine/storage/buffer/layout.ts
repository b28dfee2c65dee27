// What a buffer's arena holds, as offsets in bytes. Each field is a 32-bit integer unless it says otherwise.

/** A write is the number of its columns, and then one of these for each. */
export const COLUMN = { id: 0, kind: 4, values: 8, validity: 12, bytes: 16, size: 20 } as const;
export const COLUMNS_AT = 4;
/** The kind of a column whose values are offsets into its bytes. The others are kinds of raw value. */
export const BYTES_KIND = -1;

/** Neighbouring rows of one write that belong to one subtable. A subtable's runs are chained from its last. */
export const RUN = {
  write: 0,
  start: 4,
  end: 8,
  previous: 12,
  /** A double: the time of the run's last row, rounded; or Infinity once the subtable's rows are out of order. */
  lastTime: 16,
  size: 24,
} as const;

/** The buffered rows of some subtables at one moment. It is plain data, which any thread can read. */
export interface BufferedRows {
  readonly pages: readonly SharedArrayBuffer[];
  /** For each subtable that was asked for: its last run. */
  readonly lastRuns: Int32Array;
  /** The last statement whose rows it has. */
  readonly sequence: number;
}
