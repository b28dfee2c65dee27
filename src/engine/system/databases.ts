import type { Permissions } from '../access/permissions.js';
import * as absent from './absent.js';
import * as accounts from './accounts.js';
import * as node from './node.js';
import * as schemas from './schemas.js';
import * as subtables from './subtables.js';
import type { ListedTable, SystemTable } from './system-table.js';

export { SYSTEM_DATABASE_NAMES } from './schemas.js';

const INFORMATION_SCHEMA = {
  ins_dnodes: node.INS_DNODES,
  ins_mnodes: node.INS_MNODES,
  ins_cluster: node.INS_CLUSTER,
  ins_databases: schemas.INS_DATABASES,
  ins_indexes: schemas.INS_INDEXES,
  ins_stables: schemas.INS_STABLES,
  ins_tables: subtables.INS_TABLES,
  ins_tags: subtables.INS_TAGS,
  ins_columns: subtables.INS_COLUMNS,
  ins_users: accounts.INS_USERS,
  ins_grants: node.INS_GRANTS,
  ins_vgroups: node.INS_VGROUPS,
  ins_configs: node.INS_CONFIGS,
  ins_dnode_variables: node.INS_DNODE_VARIABLES,
  ins_vnodes: node.INS_VNODES,
  ins_user_privileges: accounts.INS_USER_PRIVILEGES,
  ins_views: schemas.INS_VIEWS,
  ins_tsmas: absent.INS_TSMAS,
};

const PERFORMANCE_SCHEMA = {
  perf_queries: accounts.PERF_QUERIES,
};

const DATABASES: ReadonlyMap<string, ReadonlyMap<string, SystemTable>> = new Map([
  ['information_schema', new Map<string, SystemTable>(Object.entries(INFORMATION_SCHEMA))],
  ['performance_schema', new Map<string, SystemTable>(Object.entries(PERFORMANCE_SCHEMA))],
]);

/** The table that each plain SHOW statement lists, by the words after SHOW. */
export const LISTINGS: Readonly<Record<string, ListedTable>> = {
  CLUSTER: node.INS_CLUSTER,
  DNODES: node.INS_DNODES,
  GRANTS: node.INS_GRANTS,
  LICENCES: node.INS_GRANTS,
  MNODES: node.INS_MNODES,
  QUERIES: accounts.PERF_QUERIES,
  'USER PRIVILEGES': accounts.INS_USER_PRIVILEGES,
  USERS: accounts.INS_USERS,
};

export function isSystemDatabase(name: string): boolean {
  return DATABASES.has(name);
}

export function systemTable(database: string, name: string): SystemTable | undefined {
  return DATABASES.get(database)?.get(name);
}

export function visibleSystemTables(database: string, permissions: Permissions): string[] {
  const tables = [...(DATABASES.get(database) ?? [])];
  return tables.filter(([, table]) => !table.needsSysinfo || permissions.hasSwitch('sysinfo')).map(([name]) => name);
}
