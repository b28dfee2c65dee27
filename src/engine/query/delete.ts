import type { FixedVector } from '../../core/batch.js';
import { SqlError } from '../../core/errors.js';
import type { Relation, StoredRelation } from '../../core/schema.js';
import { BIGINT, INTEGER_RANGES } from '../../core/types.js';
import { analyzeDelete } from '../../sql/analyze/index.js';
import type { Expression, TableName } from '../../sql/parse/query-tree.js';
import { TRUE } from '../../sql/plan/conditions.js';
import type { Plan, Scan, StoredColumns } from '../../sql/plan/plan.js';
import type { DeleteRows } from '../catalog/changes.js';
import { vectorOfCells } from '../cells/vectors.js';
import type { StatementContext } from '../context.js';
import { AGGREGATES } from '../functions/rows/aggregates.js';
import { Execution, whole } from './execution.js';
import { frameOfBatches } from './feed/batches.js';
import { requestOf } from './request.js';

/** What a DELETE has found. */
interface Doomed {
  readonly ranges: Omit<DeleteRows, 'kind' | 'tableId'>;
  readonly rowCount: number;
}

/** No write to the table comes between finding the rows and deleting them, so a row that was rewritten is judged anew. */
export async function runDelete(
  name: TableName,
  where: Expression | undefined,
  text: string,
  context: StatementContext,
): Promise<number> {
  const { store, relations } = context;
  const relation = relations.resolve(name, 'write');
  if (relation.kind !== 'stored') {
    throw new SqlError('invalidOperation', `\`${name.name}\` is not a table of stored rows`, name.span.start);
  }
  const database = store.catalog.database(relation.database.name);
  return store.withoutWrites(relation, async () => {
    const { ranges, rowCount } = await findDoomed(name, relation, where, text, context);
    context.session.signal.throwIfAborted();
    await store.commit(() => {
      const isStillThere =
        store.catalog.database(relation.database.name) === database && database?.table(relation.table.id);
      const change = {
        database: relation.database.name,
        kind: 'deleteRows',
        tableId: relation.table.id,
        ...ranges,
      } as const;
      return { changes: rowCount > 0 && isStillThere ? [change] : [] };
    });
    return rowCount;
  });
}

async function findDoomed(
  name: TableName,
  relation: StoredRelation,
  where: Expression | undefined,
  text: string,
  context: StatementContext,
): Promise<Doomed> {
  const read: Relation[] = [relation];
  const { plan, table, environment, readsValues } = analyzeDelete(relation, where, requestOf(text, context, read));
  // The count of rows, or an error that quotes a value, would tell what the condition read.
  if (readsValues) context.relations.resolve(name, 'read');
  const execution = new Execution(read, environment, context);
  try {
    const scan = plan.kind === 'withTags' && plan.input.kind === 'scan' ? plan.input : undefined;
    return await (scan ? inRange(scan, execution) : oneByOne(plan, table, execution));
  } catch (error) {
    context.store.noteFailure(error);
    throw error;
  } finally {
    execution.release();
  }
}

/** A condition of times and tags alone deletes one range of each subtable, whose rows need only be counted. */
async function inRange(scan: Scan, execution: Execution): Promise<Doomed> {
  const { subtableId } = scan.table;
  const count = execution.newColumn({ type: BIGINT });
  const call = { kind: 'call', signature: { ...AGGREGATES.count, name: 'count' }, args: [TRUE], type: BIGINT } as const;
  const groups: Plan = {
    kind: 'group',
    input: scan,
    keys: [subtableId],
    aggregates: [{ column: count, value: call }],
    uniform: [],
  };
  const counted = await execution.rows(groups, [subtableId, count]);
  const subtableIds = new Uint32Array(counted.cells(subtableId.id).numbers).sort();
  const bounds = (ticks: bigint): BigInt64Array => new BigInt64Array(subtableIds.length).fill(ticks);
  return {
    ranges: {
      subtableIds,
      from: bounds(scan.from ?? INTEGER_RANGES.BIGINT.min),
      to: bounds(scan.to ?? INTEGER_RANGES.BIGINT.max),
    },
    rowCount: counted.cells(count.id).numbers.reduce((total, own) => total + own, 0),
  };
}

async function oneByOne(plan: Plan, table: StoredColumns, execution: Execution): Promise<Doomed> {
  const [time, key] = table.columns.slice(0, table.relation.table.hasCompositeKey ? 2 : 1).map(({ column }) => column);
  const columns = [table.subtableId, time, ...(key ? [key] : [])];
  const order = columns.map((column) => ({ column, descending: false, nullsFirst: true }));
  const rows = frameOfBatches(
    await whole(await execution.answer({ kind: 'sort', input: plan, order }, columns)),
    columns,
  );
  const times = ((vectorOfCells(rows.cells(time.id), time.type) as FixedVector).values as BigInt64Array).slice();
  return {
    ranges: {
      subtableIds: new Uint32Array(rows.cells(table.subtableId.id).numbers),
      from: times,
      to: times,
      keys: key && vectorOfCells(rows.cells(key.id), key.type),
    },
    rowCount: rows.rowCount,
  };
}
