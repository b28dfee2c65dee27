import { isUtf8 } from 'node:buffer';
import { SqlError } from '../../../core/errors.js';
import { readRawBlock } from './block-reader.js';
import type { BoundColumn } from './bound-column.js';
import { ByteReader, malformed } from './byte-reader.js';

export interface BlockWrite {
  /** Exact, as if in backticks. */
  readonly table: string;
  /** Without them, the block has all of the table's columns in order. */
  readonly names: readonly string[] | undefined;
  readonly columns: readonly BoundColumn[];
}

/** A C struct of a name, and then a type and a length that repeat the block's. */
const FIELD_BYTES = 72;
const FIELD_NAME_BYTES = 65;

/** A count of rows, a table's name, a raw block, and perhaps a field for each of its columns. */
export function readBlockWrite(body: ByteReader, hasFields: boolean): BlockWrite {
  const rowCount = body.u32();
  const table = nameIn(body.bytes(body.u16()));
  const rest = body.bytes(body.remaining);
  const columns = readRawBlock(new ByteReader(rest));
  if (columns.at(0)?.rowCount !== rowCount) throw malformed(`the block does not have the stated ${rowCount} rows`);
  if (!hasFields) return { table, names: undefined, columns };

  const fields = new ByteReader(rest);
  fields.skip(rest.readUInt32LE(4));
  const names = columns.map(() => nameIn(fields.bytes(FIELD_BYTES).subarray(0, FIELD_NAME_BYTES)));
  return { table, names, columns };
}

function nameIn(bytes: Buffer): string {
  const name = bytes.includes(0) ? bytes.subarray(0, bytes.indexOf(0)) : bytes;
  if (!isUtf8(name)) throw new SqlError('invalidEncoding', 'a name must be UTF-8');
  return name.toString();
}
