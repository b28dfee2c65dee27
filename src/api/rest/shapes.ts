import type { ResultColumn } from '../../core/backend.js';
import { describeFailure, type SqlError } from '../../core/errors.js';
import type { TimestampStyle } from '../../core/time/format.js';
import { type DataType, spellType } from '../../core/types.js';
import type { ApiOptions } from '../options.js';
import { typeCodeOf } from '../type-codes.js';

/** What differs between the answers of TDengine 3.x and 2.x. */
export interface Shape {
  readonly version: 2 | 3;
  readonly timestamps: TimestampStyle | 'ticks';
  readonly defaultRowLimit: number;
  /** An answer's text up to its first row. */
  opening(columns: readonly ResultColumn[]): string;
  failure(error: SqlError): string;
  login(token: string): string;
}

const VERSION_3: Shape = {
  version: 3,
  timestamps: 'rfc3339',
  defaultRowLimit: Number.POSITIVE_INFINITY,
  opening(columns: readonly ResultColumn[]): string {
    const meta = columns.map(({ name, type }) => [name, typeNameOf(type), type.length]);
    return `{"code":0,"column_meta":${JSON.stringify(meta)},"data":[`;
  },
  failure: (error) => JSON.stringify({ code: error.code, desc: describeFailure(error) }),
  login: (token) => JSON.stringify({ code: 0, desc: token }),
};

const VERSION_2: Shape = {
  version: 2,
  timestamps: 'wallClock',
  defaultRowLimit: 10_240,
  opening(columns: readonly ResultColumn[]): string {
    const head = columns.map(({ name }) => name);
    const meta = columns.map(({ name, type }) => [name, typeCodeOf(type), type.length]);
    return `{"status":"succ","head":${JSON.stringify(head)},"column_meta":${JSON.stringify(meta)},"data":[`;
  },
  failure: (error) => JSON.stringify({ status: 'error', code: error.code, desc: describeFailure(error) }),
  login: (token) => JSON.stringify({ status: 'succ', code: 0, desc: token }),
};

const SQLT: Shape = { ...VERSION_2, timestamps: 'ticks' };
const SQLUTC: Shape = { ...VERSION_2, timestamps: 'iso8601' };

export function shapeOf(path: string, { restApiVersion }: ApiOptions): Shape {
  if (path.startsWith('/rest/sqlt')) return SQLT;
  if (path.startsWith('/rest/sqlutc')) return SQLUTC;
  return restApiVersion === 2 ? VERSION_2 : VERSION_3;
}

function typeNameOf(type: DataType): string {
  return type.name === 'DECIMAL' ? spellType(type).replace(' ', '') : type.name;
}
