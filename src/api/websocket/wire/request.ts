import { ByteReader, malformed } from './byte-reader.js';

export type Request = TextRequest | BinaryRequest;

export interface TextRequest {
  readonly kind: 'text';
  readonly action: string;
  readonly requestId: bigint;
  readonly args: Arguments;
  /** The whole message, for an action whose arguments hold 64-bit integers. */
  readonly text: string;
}

export interface BinaryRequest {
  readonly kind: 'binary';
  readonly action: string;
  readonly requestId: bigint;
  /** The result or the statement that it is about. */
  readonly targetId: bigint;
  readonly body: ByteReader;
}

/** Also those that are not served: a client waits for a refusal under the action's name. */
const BINARY_ACTIONS: ReadonlyMap<bigint, string> = new Map([
  [1n, 'set_tags'],
  [2n, 'bind'],
  [3n, 'write_raw'],
  [4n, 'write_raw_block'],
  [5n, 'write_raw_block_with_fields'],
  [6n, 'binary_query'],
  [7n, 'fetch_raw_block'],
  [9n, 'stmt2_bind'],
  [10n, 'validate_sql'],
  [11n, 'stmt2_bind_exec'],
]);

/** A quote inside a JSON string is escaped, so this matches keys only. */
const REQUEST_ID = /"req_id"\s*:\s*(-?\d{1,20})\b/g;

export function parseBinaryRequest(message: Buffer): BinaryRequest {
  const body = new ByteReader(message);
  const [requestId, targetId, number] = [body.u64(), body.u64(), body.u64()];
  return { kind: 'binary', action: BINARY_ACTIONS.get(number) ?? `binary ${number}`, requestId, targetId, body };
}

export function parseTextRequest(text: string): TextRequest {
  const envelope = new Arguments(parseJson(text));
  const args = envelope.object('args');
  return { kind: 'text', action: envelope.text('action'), requestId: exactRequestId(args, text), args, text };
}

export function statementIdOf(request: Request): number {
  return request.kind === 'binary' ? Number(request.targetId) : request.args.id('stmt_id');
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw malformed('a text message must be JSON, as in {"action":"version"}');
  }
}

/** Clients match answers by ids beyond 2^53, which `JSON.parse` has rounded. */
function exactRequestId(args: Arguments, text: string): bigint {
  const rounded = args.integer('req_id') ?? 0;
  if (Number.isSafeInteger(rounded)) return BigInt(rounded);
  for (const [, digits] of text.matchAll(REQUEST_ID)) {
    if (Number(digits) === rounded) return BigInt(digits);
  }
  throw malformed('req_id must be a 64-bit integer');
}

/** The members of a JSON object. One that is null or absent is empty, and unknown ones are ignored. */
export class Arguments {
  readonly #members: Readonly<Record<string, unknown>>;

  constructor(value: unknown) {
    if (typeof value !== 'object' || value === null || Array.isArray(value)) throw malformed('expected a JSON object');
    this.#members = value as Record<string, unknown>;
  }

  text(name: string): string {
    const value = this.#members[name] ?? '';
    if (typeof value !== 'string') throw malformed(`${name} must be a string`);
    return value;
  }

  integer(name: string): number | undefined {
    const value = this.#members[name] ?? undefined;
    if (value !== undefined && !Number.isInteger(value)) throw malformed(`${name} must be an integer`);
    return value as number | undefined;
  }

  /** Anything that is no id is 0, which names nothing. */
  id(name: string): number {
    const value = this.#members[name];
    return typeof value === 'number' ? value : 0;
  }

  isTrue(name: string): boolean {
    return this.#members[name] === true;
  }

  object(name: string): Arguments {
    return new Arguments(this.#members[name] ?? {});
  }

  objects(name: string): Arguments[] {
    const value = this.#members[name] ?? [];
    if (!Array.isArray(value)) throw malformed(`${name} must be a list`);
    return value.map((item) => new Arguments(item));
  }
}
