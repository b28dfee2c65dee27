import { readBindings } from '../wire/bind-reader.js';
import { malformed } from '../wire/byte-reader.js';
import { type Actions, checkVersion } from './action.js';
import { describeField } from './bound-fields.js';
import { bind, close, execute, init, onStatement, takeResult } from './statement-steps.js';

const ALL_COLUMNS = -1;

/** The second protocol of prepared statements, in which one message binds many tables. */
export const stmt2Actions: Actions = {
  text: {
    stmt2_init: init,
    stmt2_prepare: onStatement(async (statement, { args }) => {
      await statement.prepare(args.text('sql'));
      const { prepared } = statement;
      if (prepared.kind === 'text') return { is_insert: false, fields: null, fields_count: prepared.placeholderCount };
      const areKnown = args.isTrue('get_fields') && !prepared.dependsOnBoundName;
      const fields = areKnown ? (await statement.placeholders('fields')).map(describeField) : null;
      return { is_insert: true, fields, fields_count: fields?.length ?? 0 };
    }),
    stmt2_exec: onStatement(execute),
    stmt2_result: onStatement((statement, _, client) => takeResult(statement, client, 'id')),
    stmt2_close: close,
  },
  binary: {
    stmt2_bind: onStatement((statement, request, client) => {
      checkVersion(request);
      if (request.body.i32() !== ALL_COLUMNS) throw malformed('bind all columns at once, with the column index -1');
      const payload = request.body.bytes(request.body.remaining);
      return bind(statement, readBindings(payload), payload.length, client);
    }),
  },
};
