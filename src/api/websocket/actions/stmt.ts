import type { Client } from '../client.js';
import { columnOfTexts } from '../prepared/conversion.js';
import { checkValueCount } from '../prepared/filled.js';
import type { Placeholder } from '../prepared/insert-layout.js';
import type { Statement } from '../prepared/statement.js';
import { NO_ANSWER } from '../wire/answer.js';
import { readRawBlock } from '../wire/block-reader.js';
import type { BoundColumn } from '../wire/bound-column.js';
import { malformed } from '../wire/byte-reader.js';
import { columnsIn, type JsonValue, tagsIn } from '../wire/json-values.js';
import type { Actions } from './action.js';
import { describeField } from './bound-fields.js';
import { bind, close, execute, init, onStatement, takeResult } from './statement-steps.js';

/** The first protocol of prepared statements, in which a table's name, its tags and its rows each take a message. */
export const stmtActions: Actions = {
  text: {
    init,
    // Older JDBC drivers prepare every text with a ?, also one that they go on to fill in themselves. So, as in
    // TDengine, a text that cannot be bound is refused only when it is used.
    prepare: onStatement(async (statement, { args }) => {
      await statement.prepare(args.text('sql'));
      return { is_insert: statement.takesRows };
    }),
    set_table_name: onStatement(async (statement, { args }) => {
      statement.tableName = args.text('name');
      statement.tags = [];
      await statement.placeholders('fields');
    }),
    set_tags: onStatement(async (statement, { text }) => {
      const columns = tagsIn(text).map((tag) => [tag]);
      statement.tags = converted(columns, await statement.placeholders('tags'));
    }),
    bind: onStatement(async (statement, { text }, client) => {
      const values = columnsIn(text);
      const columns =
        statement.prepared.kind === 'insert'
          ? converted(values, await statement.placeholders('columns'))
          : values.map((column) => asWritten(column, client));
      await bind(statement, [statement.bindingOf(columns)], text.length, client);
    }),
    get_tag_fields: onStatement(async (statement) => ({
      fields: (await statement.placeholders('tags')).map(describeField),
    })),
    get_col_fields: onStatement(async (statement) => ({
      fields: (await statement.placeholders('columns')).map(describeField),
    })),
    stmt_num_params: onStatement(async (statement) => ({ num_params: await parameterCount(statement) })),
    stmt_get_param: onStatement(async (statement, { args }) => {
      const index = args.integer('index') ?? 0;
      const parameters = await statement.placeholders('columns');
      if (!(index in parameters)) throw malformed(`index must be from 0 to ${parameters.length - 1}, not ${index}`);
      const { field_type, bytes } = describeField(parameters[index]);
      return { index, data_type: field_type, length: bytes };
    }),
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
      return bind(statement, [statement.bindingOf(readRawBlock(body))], bytes, client);
    }),
  },
};

async function parameterCount(statement: Statement): Promise<number> {
  const { prepared } = statement;
  return prepared.kind === 'text' ? prepared.placeholderCount : (await statement.placeholders('columns')).length;
}

function converted(columns: readonly JsonValue[][], fields: readonly Placeholder[]): BoundColumn[] {
  checkValueCount(columns.length, fields.length);
  return fields.map((field, index) => columnOfTexts(textsOf(columns[index]), field, field.clock));
}

/** A query's placeholders have no types, so their values keep those of JSON. */
function asWritten(column: readonly JsonValue[], { zone }: Client): BoundColumn {
  const type = { name: column.at(0)?.type ?? 'VARCHAR', length: 0 };
  return columnOfTexts(textsOf(column), { name: '?', type }, { precision: 'ms', zone });
}

function textsOf(column: readonly JsonValue[]): (string | null)[] {
  return column.map(({ text }) => text);
}
