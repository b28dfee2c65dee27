import type { Client } from '../client.js';
import type { Answer } from '../wire/answer.js';
import { malformed } from '../wire/byte-reader.js';
import type { BinaryRequest, TextRequest } from '../wire/request.js';

type Action<Request> = (request: Request, client: Client) => Answer | Promise<Answer>;

/** Actions by name, for each kind of message. */
export interface Actions {
  readonly text: Readonly<Record<string, Action<TextRequest>>>;
  readonly binary?: Readonly<Record<string, Action<BinaryRequest>>>;
}

const BINARY_VERSION = 1;

export function checkVersion({ action, body }: BinaryRequest): void {
  const version = body.u16();
  if (version !== BINARY_VERSION) throw malformed(`version ${version} of ${action} is not supported`);
}
