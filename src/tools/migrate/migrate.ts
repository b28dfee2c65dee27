import { ToolFailure } from '../failure.js';
import { counted, type Reporter } from '../progress.js';
import { spellChecksum } from './checksum.js';
import { Comparison } from './compare.js';
import { catchUp } from './copy.js';
import { copyExtras } from './extras.js';
import { type DatabasePlan, databasesOf, planDatabase, type Relation } from './plan.js';
import type { Servers } from './servers.js';
import { Slice } from './slice.js';
import { copySubtables, differingSubtables, pagesOf, type Subtables } from './subtables.js';

export interface MigrationOptions {
  /** All of the source's, if none is named. */
  readonly databases: readonly string[];
  /** Whether the target may be written to. */
  readonly copies: boolean;
  readonly compares: boolean;
}

const MAX_LISTED_PROBLEMS = 20;

/** Makes the target hold what the source holds, and fails unless it then does. */
export async function migrate(servers: Servers, options: MigrationOptions, reporter: Reporter): Promise<void> {
  const plans: DatabasePlan[] = [];
  const databases = options.databases.length > 0 ? new Set(options.databases) : await databasesOf(servers.source);
  for (const database of databases) plans.push(await planDatabase(servers, database));
  const conflicts = plans.flatMap((plan) => plan.conflicts);
  failOn(conflicts, 'the target conflicts with the source, so nothing was written');

  if (options.copies) {
    for (const plan of plans) await copyDatabase(servers, plan, reporter);
  } else {
    const lacking = plans.flatMap((plan) => plan.statements);
    failOn(lacking, "the target lacks parts of the source's schema");
  }
  if (!options.compares) return;

  const differences: string[] = [];
  for (const relation of plans.flatMap(({ relations }) => relations)) {
    differences.push(...(await compareRelation(servers, relation, options.copies, reporter)));
  }
  failOn(differences, 'the target differs from the source');
  reporter.say(`Every table of ${counted(plans.length, 'database')} has equal counts and checksums.`);
}

async function copyDatabase(servers: Servers, plan: DatabasePlan, reporter: Reporter): Promise<void> {
  const target = servers.target.with({ database: plan.database });
  for (const statement of plan.statements) await target.execute(statement);
  for (const relation of plan.relations) {
    const title = `${relation.database}.${relation.name}`;
    let sent = 0;
    const total = await servers.source.countRows(relation.database, relation.name);
    await reporter.during(`Copying ${title}`, total, async (advance) => {
      for await (const { slice, page } of groupsOf(servers, relation)) {
        if (page !== undefined) await copySubtables(servers, relation, page);
        sent += await catchUp(servers, slice, advance);
      }
    });
    reporter.say(`${title}: sent ${counted(sent, 'row')}`);
  }
  for (const refusal of await copyExtras(servers, plan.database)) reporter.say(`Not copied: ${refusal}`);
}

/** Resolves to the first few differences. */
async function compareRelation(
  servers: Servers,
  relation: Relation,
  mayRepair: boolean,
  reporter: Reporter,
): Promise<string[]> {
  const title = `${relation.database}.${relation.name}`;
  const total = await servers.source.countRows(relation.database, relation.name);
  const comparison = await reporter.during(`Comparing ${title}`, total, async (advance) => {
    const comparison = new Comparison(servers, mayRepair, advance);
    for await (const { slice, page } of groupsOf(servers, relation)) {
      if (page !== undefined && mayRepair) await copySubtables(servers, relation, page);
      const differing = page === undefined ? [] : await differingSubtables(servers.target, relation, page);
      for (const [table, difference] of differing) comparison.note(table, difference);
      await comparison.add(slice);
    }
    return comparison;
  });
  reporter.say(`${title}: ${summaryOf(comparison)}`);
  const first = [...comparison.differences].slice(0, MAX_LISTED_PROBLEMS + 1);
  return first.map(([table, difference]) => `${relation.database}.${table}: ${difference}`);
}

function summaryOf(comparison: Comparison): string {
  const { tableCount, rowCount, checksum, differences, repairedRowCount, newerRowCount } = comparison;
  const verdict = differences.size === 0 ? 'equal' : `${counted(differences.size, 'table')} DIFFERENT`;
  const parts = [
    `${counted(tableCount, 'table')}, ${counted(rowCount, 'row')}, checksum ${spellChecksum(checksum)}, ${verdict}`,
  ];
  if (repairedRowCount > 0) parts.push(`sent ${counted(repairedRowCount, 'row')} again, where checksums differed`);
  if (newerRowCount > 0) parts.push(`the target also has ${counted(newerRowCount, 'newer row')}`);
  return parts.join('; ');
}

/** A normal table, or the subtables of a supertable a page at a time. */
async function* groupsOf({ source }: Servers, relation: Relation): AsyncGenerator<{ slice: Slice; page?: Subtables }> {
  if (relation.tags.length === 0) {
    yield { slice: new Slice(relation, [relation.name]) };
    return;
  }
  for await (const page of pagesOf(source, relation)) yield { slice: new Slice(relation, [...page.keys()]), page };
}

function failOn(problems: readonly string[], heading: string): void {
  if (problems.length === 0) return;
  const lines = problems.slice(0, MAX_LISTED_PROBLEMS);
  if (problems.length > lines.length) lines.push('and more');
  throw new ToolFailure([`${heading}:`, ...lines].join('\n  '));
}
