import { hostname } from 'node:os';
import { BIGINT, BOOL, INT, SMALLINT, TIMESTAMP, TINYINT, varchar } from '../../core/types.js';
import { digestOf, vgroupIdOf } from './ids.js';
import { tableCountOf } from './schemas.js';
import { type ListedTable, type SystemState, visibleDatabases } from './system-table.js';

// The system tables about the cluster, which is this one server: one dnode, one mnode, and a vnode for each database.

export const NODE_ID = 1;
const ENDPOINT = varchar(134);
const MAX_SMALLINT = 2 ** 15 - 1;

export const INS_DNODES: ListedTable = {
  needsSysinfo: true,
  columns: {
    id: INT,
    endpoint: ENDPOINT,
    vnodes: SMALLINT,
    support_vnodes: SMALLINT,
    status: varchar(10),
    create_time: TIMESTAMP,
    reboot_time: TIMESTAMP,
    note: varchar(256),
  },
  rows: (state) => {
    const vnodes = Math.min([...state.store.catalog.databases()].length, MAX_SMALLINT);
    return [[NODE_ID, endpointOf(state), vnodes, MAX_SMALLINT, 'ready', createdAtOf(state), state.startedAt, '']];
  },
};

export const INS_MNODES: ListedTable = {
  needsSysinfo: true,
  columns: {
    id: INT,
    endpoint: ENDPOINT,
    role: varchar(12),
    status: varchar(9),
    create_time: TIMESTAMP,
    role_time: TIMESTAMP,
  },
  rows: (state) => [[NODE_ID, endpointOf(state), 'leader', 'ready', createdAtOf(state), state.startedAt]],
};

export const INS_CLUSTER: ListedTable = {
  needsSysinfo: true,
  columns: {
    id: BIGINT,
    name: varchar(40),
    uptime: INT,
    create_time: TIMESTAMP,
    version: varchar(10),
    expire_time: TIMESTAMP,
  },
  rows: (state) => {
    const { id, createdAt } = state.users.root;
    const uptime = Math.floor((Date.now() - state.startedAt) / 1000);
    return [[digestOf(id), digestOf(id).toString(16), uptime, createdAt, 'community', null]];
  },
};

export const INS_GRANTS: ListedTable = {
  needsSysinfo: true,
  columns: {
    version: varchar(64),
    expire_time: varchar(19),
    service_time: varchar(19),
    expired: varchar(5),
    state: varchar(9),
    timeseries: varchar(43),
    dnodes: varchar(21),
    cpu_cores: varchar(21),
  },
  rows: () => [['Tidegate', 'unlimited', 'limited', 'false', 'ungranted', 'unlimited', 'unlimited', 'unlimited']],
};

const REPLICA_COLUMNS = Object.fromEntries(
  [1, 2, 3, 4].flatMap((replica) => [
    [`v${replica}_dnode`, SMALLINT],
    [`v${replica}_status`, varchar(9)],
  ]),
);
const NO_OTHER_REPLICAS = [null, null, null, null, null, null];

export const INS_VGROUPS: ListedTable = {
  needsSysinfo: true,
  columns: {
    vgroup_id: INT,
    db_name: varchar(64),
    tables: INT,
    ...REPLICA_COLUMNS,
    cacheload: INT,
    cacheelements: INT,
    tsma: TINYINT,
  },
  rows: (state) => {
    return visibleDatabases(state).map((catalog) => {
      const { definition } = catalog;
      const replicas = [NODE_ID, 'leader', ...NO_OTHER_REPLICAS];
      return [vgroupIdOf(definition), definition.name, tableCountOf(catalog), ...replicas, 0, 0, 0];
    });
  },
};

export const INS_VNODES: ListedTable = {
  needsSysinfo: true,
  columns: {
    dnode_id: INT,
    vgroup_id: INT,
    db_name: varchar(64),
    status: varchar(9),
    role_time: TIMESTAMP,
    start_time: TIMESTAMP,
    restored: BOOL,
  },
  rows: (state) => {
    return visibleDatabases(state).map(({ definition }) => {
      const startedAt = Math.max(state.startedAt, definition.createdAt);
      return [NODE_ID, vgroupIdOf(definition), definition.name, 'leader', startedAt, startedAt, true];
    });
  },
};

export const INS_CONFIGS: ListedTable = {
  needsSysinfo: true,
  columns: { name: varchar(32), value: varchar(64) },
  rows: ({ options }) => Object.entries(options.variables),
};

/** What SHOW VARIABLES lists. */
export const VARIABLES: ListedTable = {
  needsSysinfo: true,
  columns: { name: varchar(30), value: varchar(4094), scope: varchar(6), category: varchar(6), info: varchar(62) },
  rows: (state) => INS_CONFIGS.rows(state).map((setting) => [...setting, 'server', 'local', '']),
};

export const INS_DNODE_VARIABLES: ListedTable = {
  needsSysinfo: true,
  columns: {
    dnode_id: INT,
    name: varchar(32),
    value: varchar(4096),
    scope: varchar(8),
    category: varchar(8),
    info: varchar(64),
  },
  rows: (state) => VARIABLES.rows(state).map((row) => [NODE_ID, ...row]),
};

function endpointOf({ options }: SystemState): string {
  return `${hostname()}:${options.variables.serverPort}`;
}

/** Root is made with the data folder. */
function createdAtOf({ users }: SystemState): number {
  return users.root.createdAt;
}
