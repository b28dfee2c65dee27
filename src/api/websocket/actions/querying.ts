import { SqlError } from '../../../core/errors.js';
import { isTemporary } from '../../../core/failure-kinds.js';
import type { Client } from '../client.js';
import { validate } from '../validation.js';
import { type Answer, descriptionOf, json, NO_ANSWER } from '../wire/answer.js';
import type { RawBlock } from '../wire/block-writer.js';
import { malformed } from '../wire/byte-reader.js';
import type { BinaryRequest } from '../wire/request.js';
import { type Actions, checkVersion } from './action.js';

export const queryingActions: Actions = {
  text: {
    query: ({ args, requestId }, client) => query(Buffer.from(args.text('sql')), requestId, client),

    async fetch({ args }, client) {
      const id = args.id('id');
      const block = await nextBlock(id, client);
      return json({ id, completed: block === undefined, rows: block?.rowCount ?? 0, lengths: block?.lengths ?? null });
    },

    async fetch_block({ args }, client) {
      const resultId = args.id('id');
      const block = await client.useResult(resultId, ({ cursor }) => cursor.current);
      if (block === undefined) throw malformed('fetch_block must follow a fetch that found rows');
      return { kind: 'block', resultId, block: block.bytes };
    },

    async num_fields({ args }, client) {
      return json({ num_fields: await client.useResult(args.id('result_id'), ({ columns }) => columns.length) });
    },

    async free_result({ args }, client) {
      await client.freeResult(args.id('id'));
      return NO_ANSWER;
    },
  },

  binary: {
    binary_query: (request, client) => query(statementIn(request), request.requestId, client),

    async validate_sql(request, client) {
      const statement = statementIn(request);
      client.checkLength(statement.length);
      const session = await client.checkedSession();
      try {
        await validate(statement, client.backend, session);
        return json({ result_code: 0 });
      } catch (error) {
        if (!(error instanceof SqlError) || isTemporary(error)) throw error;
        return json({ result_code: error.code });
      }
    },

    async fetch_raw_block(request, client) {
      checkVersion(request);
      return { kind: 'fetched', block: (await nextBlock(Number(request.targetId), client))?.bytes };
    },
  },
};

function statementIn(request: BinaryRequest): Buffer {
  checkVersion(request);
  return request.body.bytes(request.body.u32());
}

async function query(statement: Buffer, requestId: bigint, client: Client): Promise<Answer> {
  const outcome = await client.run(statement, requestId);
  if (outcome.kind === 'affected') {
    return json({ id: 0, is_update: true, affected_rows: outcome.rowCount, ...descriptionOf([], 'ms') });
  }
  const id = await client.keep(outcome);
  return json({ id, is_update: false, affected_rows: 0, ...descriptionOf(outcome.columns, outcome.precision) });
}

/** The end of the rows frees the result, and so does a failure. */
function nextBlock(id: number, client: Client): Promise<RawBlock | undefined> {
  return client.useResult(id, async ({ cursor }) => {
    let block: RawBlock | undefined;
    try {
      block = await cursor.next();
      return block;
    } finally {
      if (block === undefined) await client.freeResult(id);
    }
  });
}
