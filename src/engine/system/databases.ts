import * as absent from './absent.js';
import * as accounts from './accounts.js';
import { INS_COLUMNS } from './columns.js';
import { FUNCTION_NAMES, INS_FUNCTIONS } from './functions.js';
import * as node from './node.js';
import * as schemas from './schemas.js';
import * as subtables from './subtables.js';
import type { ListedTable, SystemDatabases, SystemTable } from './system-table.js';

const INFORMATION_SCHEMA = {
  ins_dnodes: node.INS_DNODES,
  ins_mnodes: node.INS_MNODES,
  ins_cluster: node.INS_CLUSTER,
  ins_databases: schemas.INS_DATABASES,
  ins_indexes: schemas.INS_INDEXES,
  ins_stables: schemas.INS_STABLES,
  ins_tables: subtables.INS_TABLES,
  ins_tags: subtables.INS_TAGS,
  ins_columns: INS_COLUMNS,
  ins_users: accounts.INS_USERS,
  ins_grants: node.INS_GRANTS,
  ins_vgroups: node.INS_VGROUPS,
  ins_configs: node.INS_CONFIGS,
  ins_dnode_variables: node.INS_DNODE_VARIABLES,
  ins_vnodes: node.INS_VNODES,
  ins_user_privileges: accounts.INS_USER_PRIVILEGES,
  ins_views: schemas.INS_VIEWS,
  ins_qnodes: absent.INS_QNODES,
  ins_snodes: absent.INS_SNODES,
  ins_anodes: absent.INS_ANODES,
  ins_anodes_full: absent.INS_ANODES_FULL,
  ins_arbgroups: absent.INS_ARBGROUPS,
  ins_machines: absent.INS_MACHINES,
  ins_grants_full: absent.INS_GRANTS_FULL,
  ins_grants_logs: absent.INS_GRANTS_LOGS,
  ins_encryptions: absent.INS_ENCRYPTIONS,
  ins_functions: INS_FUNCTIONS,
  ins_topics: absent.INS_TOPICS,
  ins_subscriptions: absent.INS_SUBSCRIPTIONS,
  ins_streams: absent.INS_STREAMS,
  ins_stream_tasks: absent.INS_STREAM_TASKS,
  ins_tsmas: absent.INS_TSMAS,
  ins_compacts: absent.INS_COMPACTS,
  ins_compact_details: absent.INS_COMPACT_DETAILS,
  ins_disk_usage: absent.INS_DISK_USAGE,
  ins_filesets: absent.INS_FILESETS,
};

const PERFORMANCE_SCHEMA = {
  perf_queries: accounts.PERF_QUERIES,
  perf_connections: accounts.PERF_CONNECTIONS,
  perf_apps: absent.PERF_APPS,
  perf_consumers: absent.PERF_CONSUMERS,
  perf_trans: absent.PERF_TRANS,
};

export const SYSTEM_DATABASES: SystemDatabases = new Map([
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
  ANODES: absent.INS_ANODES,
  'ANODES FULL': absent.INS_ANODES_FULL,
  APPS: absent.PERF_APPS,
  ARBGROUPS: absent.INS_ARBGROUPS,
  'CLUSTER MACHINES': absent.INS_MACHINES,
  COMPACTS: absent.INS_COMPACTS,
  CONNECTIONS: accounts.PERF_CONNECTIONS,
  CONSUMERS: absent.PERF_CONSUMERS,
  ENCRYPTIONS: absent.INS_ENCRYPTIONS,
  FUNCTIONS: FUNCTION_NAMES,
  'GRANTS FULL': absent.INS_GRANTS_FULL,
  'GRANTS LOGS': absent.INS_GRANTS_LOGS,
  QNODES: absent.INS_QNODES,
  SNODES: absent.INS_SNODES,
  STREAMS: absent.namesOf(absent.INS_STREAMS),
  SUBSCRIPTIONS: absent.INS_SUBSCRIPTIONS,
  TOPICS: absent.namesOf(absent.INS_TOPICS),
  TRANSACTIONS: absent.PERF_TRANS,
};

export function isSystemDatabase(name: string): boolean {
  return SYSTEM_DATABASES.has(name);
}

export function systemTable(database: string, name: string): SystemTable | undefined {
  return SYSTEM_DATABASES.get(database)?.get(name);
}
