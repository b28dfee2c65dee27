import type { Client } from '../client.js';
import type { Answer } from '../wire/answer.js';
import { malformed } from '../wire/byte-reader.js';
import type { Request } from '../wire/request.js';
import { connectingActions } from './connecting.js';
import { queryingActions } from './querying.js';
import { rawBlockActions } from './raw-blocks.js';
import { schemalessActions } from './schemaless.js';
import { stmtActions } from './stmt.js';
import { stmt2Actions } from './stmt2.js';

const ALL = [connectingActions, queryingActions, rawBlockActions, schemalessActions, stmtActions, stmt2Actions];
const TEXT_ACTIONS = new Map(ALL.flatMap(({ text }) => Object.entries(text)));
const BINARY_ACTIONS = new Map(ALL.flatMap(({ binary = {} }) => Object.entries(binary)));
const BEFORE_LOGIN: ReadonlySet<string> = new Set(['version', 'conn', 'check_server_status']);

export function perform(request: Request, client: Client): Answer | Promise<Answer> {
  if (client.user === undefined && !BEFORE_LOGIN.has(request.action)) throw malformed('server not connected');
  const answer =
    request.kind === 'text'
      ? TEXT_ACTIONS.get(request.action)?.(request, client)
      : BINARY_ACTIONS.get(request.action)?.(request, client);
  if (answer === undefined) throw malformed(`unknown action ${JSON.stringify(request.action.slice(0, 64))}`);
  return answer;
}

export function isAction(name: string): boolean {
  return TEXT_ACTIONS.has(name) || BINARY_ACTIONS.has(name);
}
