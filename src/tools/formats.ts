import { extname } from 'node:path';
import type { TableDescription } from '../core/table-description.js';
import type { Precision } from '../core/time/precision.js';

export const FORMATS = ['csv', 'jsonl', 'parquet'] as const;
export type Format = (typeof FORMATS)[number];

const BY_EXTENSION: Readonly<Record<string, Format>> = {
  '.csv': 'csv',
  '.jsonl': 'jsonl',
  '.ndjson': 'jsonl',
  '.parquet': 'parquet',
};

export const formatOfName = (path: string): Format | undefined => BY_EXTENSION[extname(path).toLowerCase()];

/** The column of a file that names each row's subtable. */
export const SUBTABLE_COLUMN = 'tbname';

/** What an exported Parquet file says of itself, as JSON under `SCHEMA_KEY`, so that its table can be made again. */
export interface ExportedSchema extends TableDescription {
  readonly precision: Precision;
}

export const SCHEMA_KEY = 'tidegate.schema';
