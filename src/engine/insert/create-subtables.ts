import { SqlError } from '../../core/errors.js';
import { readSubtableCreations } from '../../sql/insert/clauses.js';
import type { Cursor } from '../../sql/insert/cursor.js';
import { Clock } from '../../sql/insert/timestamps.js';
import type { StatementContext } from '../context.js';
import type { WritePlan } from './plan.js';
import { Subtables } from './subtables.js';
import { type TagErrors, tagValuesOf } from './tags.js';

const TAG_ERRORS: TagErrors = { unknown: 'unknownTag', repeated: 'duplicateColumn', tooFew: 'tagCountMismatch' };

/** CREATE TABLE … USING, for any number of subtables. */
export function planCreateSubtables(cursor: Cursor, { relations, session }: StatementContext): WritePlan {
  const subtables = new Subtables(relations);
  for (const { table, ifNotExists, using } of readSubtableCreations(cursor)) {
    const supertable = subtables.supertableOf(table, using);
    const clock = new Clock(supertable.database.definition.precision, session.zone);
    const tags = tagValuesOf(using, supertable.table, clock, TAG_ERRORS);
    const { name, span } = table;
    const exists = subtables.find(supertable, name, span.start) !== undefined;
    if (!exists) subtables.create(supertable, name, tags, using, span.start);
    else if (!ifNotExists) throw new SqlError('tableExists', `table \`${name}\` already exists`, span.start);
  }
  return { changes: subtables.changes(), rowCount: 0 };
}
