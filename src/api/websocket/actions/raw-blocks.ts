import type { Client } from '../client.js';
import { PLACEHOLDER } from '../prepared/insert-template.js';
import { PreparedInsert } from '../prepared/prepared-insert.js';
import { type Answer, json } from '../wire/answer.js';
import { type BlockWrite, readBlockWrite } from '../wire/block-write-reader.js';
import { malformed } from '../wire/byte-reader.js';
import type { Actions } from './action.js';

/** Rows that a client has in the layout of a result, such as those that it copies from another server. */
export const rawBlockActions: Actions = {
  text: {},
  binary: {
    write_raw_block: ({ body }, client) => write(readBlockWrite(body, false), client),
    write_raw_block_with_fields: ({ body }, client) => write(readBlockWrite(body, true), client),
    write_raw() {
      throw malformed("write_raw takes a subscription's messages, and subscriptions are not served");
    },
  },
};

async function write({ table, names, columns }: BlockWrite, client: Client): Promise<Answer> {
  const session = await client.checkedSession();
  const values = { names, slots: columns.map((): typeof PLACEHOLDER => PLACEHOLDER) };
  const template = { table: { database: undefined, name: table }, using: undefined, values };
  const insert = new PreparedInsert([template], client.backend, session.database);
  await insert.bind([{ tableName: undefined, tags: [], columns }], session);
  await insert.execute(session);
  return json();
}
