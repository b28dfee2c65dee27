import type { Backend, Session } from '../../core/backend.js';
import { SqlError } from '../../core/errors.js';
import { rowsIn } from '../../core/result-rows.js';
import type { TableDescription } from '../../core/table-description.js';
import { CLOSE, COMMA, OPEN } from '../../sql/insert/characters.js';
import { readInsertTargets, readSubtableCreations, scannedKindOf } from '../../sql/insert/clauses.js';
import { Cursor } from '../../sql/insert/cursor.js';
import { readLiteral } from '../../sql/insert/literal.js';
import type { TableName } from '../../sql/parse/query-tree.js';
import { parseStatement } from '../../sql/parse/statement.js';
import { describeTable } from '../destination/tables.js';

/** Throws what is wrong with a statement, as far as that shows without running it. */
export async function validate(bytes: Buffer, backend: Backend, session: Session): Promise<void> {
  const cursor = new Cursor(bytes);
  const describe = ({ database = session.database, name }: TableName): Promise<TableDescription> => {
    if (database !== undefined) return describeTable({ backend, session, database }, name);
    throw new SqlError('databaseNotSpecified', 'no database is in use');
  };

  switch (scannedKindOf(bytes)) {
    case 'createSubtables':
      for (const { using } of readSubtableCreations(cursor)) await describe(using.supertable);
      return;
    case 'insert':
      for (const { table, using, columns, source } of readInsertTargets(cursor)) {
        if (source === 'query') return explain(bytes, backend, session);
        const description = await describe(using?.supertable ?? table);
        checkRows(cursor, (columns ?? description.columns).length);
      }
      return;
    default:
      if ((await parseStatement(bytes.toString(), session.signal)).kind === 'query') {
        await explain(bytes, backend, session);
      }
  }
}

/** EXPLAIN makes all the checks of its query, privileges among them, and reads no rows. */
export async function explain(query: Buffer, runner: Pick<Backend, 'run'>, session: Session): Promise<void> {
  await rowsIn(await runner.run(Buffer.concat([Buffer.from('EXPLAIN '), query]), session));
}

function checkRows(cursor: Cursor, columnCount: number): void {
  do {
    cursor.expect(OPEN);
    for (let column = 0; column < columnCount; column++) {
      if (column > 0) cursor.expect(COMMA);
      readLiteral(cursor);
    }
    cursor.expect(CLOSE);
    cursor.take(COMMA);
  } while (cursor.peek() === OPEN);
}
