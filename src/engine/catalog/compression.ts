import { type ErrorName, SqlError } from '../../core/errors.js';
import { type DataType, isFloating, type TypeName } from '../../core/types.js';
import type { CompressionOptions } from '../../sql/parse/statement-tree.js';
import type { ColumnDefinition } from './definitions.js';

// A column's ENCODE, COMPRESS and LEVEL are checked, kept and shown, so that a schema can go back to TDengine.

export type Compression = NonNullable<ColumnDefinition['compression']>;

const COMPRESSORS = ['lz4', 'zlib', 'zstd', 'xz', 'disabled'];
const LEVELS = ['low', 'medium', 'high'];

/** The first of each list is the default. */
const ENCODINGS: Readonly<Partial<Record<TypeName, readonly string[]>>> = {
  BOOL: ['bit-packing'],
  TINYINT: ['simple8b'],
  SMALLINT: ['simple8b'],
  INT: ['simple8b'],
  BIGINT: ['simple8b', 'delta-i'],
  FLOAT: ['delta-d'],
  DOUBLE: ['delta-d'],
  TIMESTAMP: ['delta-i'],
};

const DEFAULT_COMPRESSORS: Readonly<Partial<Record<TypeName, string>>> = {
  BOOL: 'zstd',
  TINYINT: 'zlib',
  SMALLINT: 'zlib',
  DECIMAL: 'zstd',
  VARCHAR: 'zstd',
  NCHAR: 'zstd',
  VARBINARY: 'zstd',
};

export function compressionOf({ type, compression }: Pick<ColumnDefinition, 'type' | 'compression'>): Compression {
  const compress = DEFAULT_COMPRESSORS[signedName(type)] ?? 'lz4';
  return compression ?? { encode: encodingsOf(type)[0], compress, level: 'medium' };
}

/** The column's compression with the given parts replaced. */
export function changeCompression(
  column: Pick<ColumnDefinition, 'type' | 'compression'>,
  given: CompressionOptions,
  offset: number,
): Compression {
  const { type } = column;
  const { encode, compress, level } = { ...compressionOf(column), ...given };
  const among = (error: ErrorName, option: string, value: string, allowed: readonly string[]): string => {
    if (allowed.includes(value)) return value;
    const choices = allowed.map((choice) => `'${choice}'`).join(', ');
    throw new SqlError(error, `${option} of a column of type ${type.name} is one of ${choices}`, offset);
  };
  return {
    encode: among('invalidEncoding', 'ENCODE', encode, encodingsOf(type)),
    compress: among('invalidCompression', 'COMPRESS', compress, [...COMPRESSORS, ...(isFloating(type) ? ['tsz'] : [])]),
    level: among('invalidCompressionLevel', 'LEVEL', LEVELS.find((name) => name[0] === level) ?? level, LEVELS),
  };
}

function encodingsOf(type: DataType): string[] {
  return [...(ENCODINGS[signedName(type)] ?? []), 'disabled'];
}

function signedName(type: DataType): TypeName {
  return type.name.replace(' UNSIGNED', '') as TypeName;
}
