import type { Change } from '../catalog/changes.js';
import type { StatementContext } from '../context.js';
import type { UserRelations } from '../relations.js';
import type { SystemState } from '../system/system-table.js';

/** What the statements about schemas, users and the server run with. */
export interface AdminContext extends StatementContext, SystemState {
  readonly relations: UserRelations;
  readonly text: string;
}

/** Whatever `plan` finds in the catalog still holds when its changes are made. */
export async function commit({ store }: AdminContext, plan: () => readonly Change[]): Promise<void> {
  await store.commit(() => ({ changes: plan() }));
}
