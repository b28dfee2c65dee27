import type { ResultColumn } from '../../../core/backend.js';
import { describeFailure, type SqlError } from '../../../core/errors.js';
import type { Precision } from '../../../core/time/precision.js';
import { typeCodeOf } from '../../type-codes.js';
import { wireTypeOf } from './block-writer.js';
import { type Request, statementIdOf } from './request.js';

/** What an action answers, without the envelope. */
export type Answer =
  | { readonly kind: 'json'; readonly fields: object }
  /** To `fetch_raw_block`. No block means that the result is finished. */
  | { readonly kind: 'fetched'; readonly block: Buffer | undefined }
  /** To `fetch_block`. */
  | { readonly kind: 'block'; readonly resultId: number; readonly block: Buffer }
  | { readonly kind: 'none' };

export const NO_ANSWER: Answer = { kind: 'none' };
export const PRECISION_CODES: Readonly<Record<Precision, number>> = { ms: 0, us: 1, ns: 2 };

const FETCH_ACTION = 7n;
const FETCH_VERSION = 1;
const FETCH_HEADER_BYTES = 42;
const BLOCK_HEADER_BYTES = 16;

export function json(fields: object = {}): Answer {
  return { kind: 'json', fields };
}

/** How the protocol describes a result's columns. */
export function descriptionOf(columns: readonly ResultColumn[], precision: Precision): object {
  const types = columns.map(({ type }) => wireTypeOf(type));
  const listed = <T>(items: T[]): T[] | null => (items.length === 0 ? null : items);
  return {
    fields_count: columns.length,
    fields_names: listed(columns.map(({ name }) => name)),
    fields_types: listed(types.map(typeCodeOf)),
    fields_lengths: listed(types.map(({ length }) => length)),
    fields_precisions: listed(types.map(({ digits }) => digits ?? 0)),
    fields_scales: listed(types.map(({ scale }) => scale ?? 0)),
    precision: PRECISION_CODES[precision],
  };
}

export function encodeAnswer(request: Request, answer: Answer, nanoseconds: number): Buffer | string | undefined {
  switch (answer.kind) {
    case 'json':
      return envelope(request, { code: 0, message: '', timing: nanoseconds, ...answer.fields });
    case 'fetched':
      return fetchFrame(request, nanoseconds, answer.block, undefined);
    case 'block':
      return blockFrame(answer.resultId, nanoseconds, answer.block);
    case 'none':
      return undefined;
  }
}

/** `request` is absent when the message could not be read. */
export function encodeFailure(request: Request | undefined, failure: SqlError, nanoseconds: number): Buffer | string {
  if (request?.kind === 'binary' && request.action === 'fetch_raw_block') {
    return fetchFrame(request, nanoseconds, undefined, failure);
  }
  // Some clients match a statement's answers by its id.
  const statement = request === undefined ? {} : { stmt_id: statementIdOf(request) };
  return envelope(request, {
    code: failure.code,
    message: describeFailure(failure),
    timing: nanoseconds,
    ...statement,
  });
}

function envelope(request: Request | undefined, fields: object): string {
  const members = JSON.stringify({ ...fields, action: request?.action ?? '' });
  return `${members.slice(0, -1)},"req_id":${request?.requestId ?? 0}}`;
}

function fetchFrame(
  request: Request,
  timing: number,
  block: Buffer | undefined,
  failure: SqlError | undefined,
): Buffer {
  const message = Buffer.from(failure === undefined ? '' : describeFailure(failure));
  const head = Buffer.alloc(FETCH_HEADER_BYTES).fill(0xff, 0, 8);
  head.writeBigUInt64LE(FETCH_ACTION, 8);
  head.writeUInt16LE(FETCH_VERSION, 16);
  head.writeBigUInt64LE(BigInt(timing), 18);
  head.writeBigUInt64LE(request.requestId, 26);
  head.writeUInt32LE(failure?.code ?? 0, 34);
  head.writeUInt32LE(message.length, 38);

  const status = Buffer.alloc(block === undefined ? 9 : 13);
  status.writeBigUInt64LE(request.kind === 'binary' ? request.targetId : 0n);
  status[8] = block === undefined ? 1 : 0;
  if (block === undefined) return Buffer.concat([head, message, status]);
  status.writeUInt32LE(block.length, 9);
  return Buffer.concat([head, status, block]);
}

function blockFrame(resultId: number, timing: number, block: Buffer): Buffer {
  const head = Buffer.alloc(BLOCK_HEADER_BYTES);
  head.writeBigUInt64LE(BigInt(timing));
  head.writeBigUInt64LE(BigInt(resultId), 8);
  return Buffer.concat([head, block]);
}
