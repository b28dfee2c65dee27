import { LosslessNumber, parse, stringify } from 'lossless-json';
import { columnOfTexts } from '../prepared/conversion.js';
import { NO_ANSWER } from '../wire/answer.js';
import { readRawBlock } from '../wire/block-reader.js';
import { malformed } from '../wire/byte-reader.js';
import type { Actions } from './action.js';
import { describeFields, isBound } from './bound-fields.js';
import { bind, close, execute, init, layoutOf, onStatement, takeResult } from './statement-steps.js';

/** The first protocol of prepared statements, in which a table's name, its tags and its rows each take a message. */
export const stmtActions: Actions = {
  text: {
    init,
    prepare: onStatement(async (statement, { args }) => {
      await statement.prepare(args.text('sql'));
      return { is_insert: statement.prepared.kind === 'insert' };
    }),
    set_table_name: onStatement(async (statement, { args }, client) => {
      statement.tableName = args.text('name');
      statement.tags = [];
      await layoutOf(statement, client);
    }),
    set_tags: onStatement(async (statement, { text }, client) => {
      const { tags, clock } = await layoutOf(statement, client);
      const fields = tags.filter(isBound);
      const values = tagsIn(text);
      if (values.length !== fields.length) throw malformed(`${values.length} tags are bound, not ${fields.length}`);
      statement.tags = fields.map((field, index) => columnOfTexts([values[index]], field, clock));
    }),
    get_tag_fields: onStatement(async (statement, _, client) => ({
      fields: describeFields(await layoutOf(statement, client), 'tags'),
    })),
    get_col_fields: onStatement(async (statement, _, client) => ({
      fields: describeFields(await layoutOf(statement, client), 'columns'),
    })),
    // Rows join the batch as they are bound.
    add_batch: onStatement(() => undefined),
    exec: onStatement(execute),
    use_result: onStatement((statement, _, client) => takeResult(statement, client, 'result_id')),
    async close(request, client) {
      await close(request, client);
      return NO_ANSWER;
    },
  },
  binary: {
    set_tags: onStatement((statement, { body }) => {
      statement.tags = readRawBlock(body);
    }),
    bind: onStatement((statement, { body }, client) => {
      const bytes = body.remaining;
      const { tableName, tags } = statement;
      return bind(statement, [{ tableName, tags, columns: readRawBlock(body) }], bytes, client);
    }),
  },
};

/** The tags of a `set_tags` message as text, with every digit of their numbers. */
function tagsIn(message: string): (string | null)[] {
  let tags: unknown;
  try {
    tags = (parse(message) as { args?: { tags?: unknown } }).args?.tags;
  } catch {
    throw malformed('the tags cannot be read: they repeat a key or are nested too deeply');
  }
  if (!Array.isArray(tags)) throw malformed('tags must be a list');
  return tags.map((tag: unknown) => {
    if (tag === null || typeof tag === 'string') return tag;
    return tag instanceof LosslessNumber ? tag.value : (stringify(tag) ?? null);
  });
}
