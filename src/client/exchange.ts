import type { Dispatcher } from 'undici';
import { SqlError } from '../core/errors.js';
import { causeOf, LinkFailure } from './link-failure.js';
import type { Answer } from './request.js';

/** An answer up to this size is checked whole before any of it is passed on. */
const PIECE_BYTES = 256 * 1024;
const OPENING_OF_SUCCESS = /^\s*\{\s*"code"\s*:\s*0\s*,/;
/** No value can look like this: a quote inside a string is escaped, and a JSON tag holds no array. */
const CLOSING = /\]\s*,\s*"rows"\s*:\s*\d+\s*(?:,\s*"timing"\s*:\s*\d+\s*)?\}\s*$/;
const EDGE_BYTES = 96;

/**
 * One statement on its way to a server, and the answer on its way back. It takes undici's events directly, since the
 * stream that `request` builds round them costs more than all else that relays a small answer.
 */
export class Exchange implements Dispatcher.DispatchHandler {
  readonly #serverName: string;
  #controller: Dispatcher.DispatchController | undefined;
  #status = 0;
  #chunks: Buffer[] = [];
  #length = 0;
  #isComplete = false;
  #failure: Error | undefined;
  #wakeReader: (() => void) | undefined;

  constructor(serverName: string) {
    this.#serverName = serverName;
  }

  /** Ending it early closes the connection, which is all the cancellation that the REST API has. */
  async *answer(signal: AbortSignal | undefined): Answer {
    const cancel = (): void => this.abort(signal?.reason);
    signal?.addEventListener('abort', cancel);
    try {
      let piece = await this.#nextPiece();
      this.#checkOpening(piece.bytes);
      for (; !piece.isLast; piece = await this.#nextPiece()) yield piece.bytes;
      if (CLOSING.test(piece.bytes.subarray(-EDGE_BYTES).toString('latin1'))) return piece.bytes;
      throw new LinkFailure(`${this.#serverName} ended its answer early`, true);
    } finally {
      signal?.removeEventListener('abort', cancel);
      if (!this.#isComplete) this.abort(new SqlError('queryKilled', 'the answer is no longer wanted'));
    }
  }

  abort(reason: Error): void {
    if (this.#isComplete || this.#failure !== undefined) return;
    this.#failure = reason;
    this.#controller?.abort(reason);
    this.#wakeReader?.();
  }

  onRequestStart(controller: Dispatcher.DispatchController): void {
    this.#controller = controller;
    if (this.#failure !== undefined) controller.abort(this.#failure);
  }

  onResponseStart(_controller: Dispatcher.DispatchController, status: number): void {
    this.#status = status;
  }

  onResponseData(controller: Dispatcher.DispatchController, chunk: Buffer): void {
    this.#chunks.push(chunk);
    this.#length += chunk.length;
    if (this.#length < PIECE_BYTES) return;
    controller.pause();
    this.#wakeReader?.();
  }

  onResponseEnd(): void {
    this.#isComplete = true;
    this.#wakeReader?.();
  }

  onResponseError(_controller: Dispatcher.DispatchController, error: Error): void {
    const broken = `the connection to ${this.#serverName} broke: ${causeOf(error)}`;
    this.#failure ??= error instanceof SqlError ? error : new LinkFailure(broken, true);
    this.#wakeReader?.();
  }

  async #nextPiece(): Promise<{ bytes: Buffer; isLast: boolean }> {
    while (!this.#isComplete && this.#failure === undefined && this.#length < PIECE_BYTES) {
      await new Promise<void>((resolve) => {
        this.#wakeReader = resolve;
      });
    }
    if (this.#failure !== undefined) throw this.#failure;
    const bytes = this.#chunks.length === 1 ? this.#chunks[0] : Buffer.concat(this.#chunks, this.#length);
    if (this.#isComplete) return { bytes, isLast: true };
    // The last bytes stay behind, so that the closing is never split, nor passed on unchecked.
    this.#chunks = [bytes.subarray(-EDGE_BYTES)];
    this.#length = EDGE_BYTES;
    this.#controller?.resume();
    return { bytes: bytes.subarray(0, -EDGE_BYTES), isLast: false };
  }

  #checkOpening(piece: Buffer): void {
    const status = this.#status;
    if (status === 200 && OPENING_OF_SUCCESS.test(piece.toString('latin1', 0, EDGE_BYTES))) return;
    const { code, desc } = fieldsOf(piece);
    // Such a refusal has the code of a wrong password, though the password was not looked at.
    if (status === 429) throw new SqlError('overloaded', `${this.#serverName}: ${desc ?? 'too many requests'}`);
    if (typeof code === 'number' && code !== 0) throw new SqlError(code, String(desc));
    if (status === 503) throw new SqlError('overloaded', `${this.#serverName} is overloaded; try again shortly`);
    const what = piece.length === 0 ? 'an empty body' : "a body that is not in the shape of TDengine 3's REST API";
    throw new LinkFailure(`${this.#serverName} answered with status ${status} and ${what}`, true);
  }
}

function fieldsOf(body: Buffer): { code?: unknown; desc?: unknown } {
  try {
    return JSON.parse(body.toString()) ?? {};
  } catch {
    return {};
  }
}
