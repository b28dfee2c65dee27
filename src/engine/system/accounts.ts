import type { Value } from '../../core/batch.js';
import { BIGINT, BOOL, INT, TIMESTAMP, TINYINT, UBIGINT, UINT, varchar } from '../../core/types.js';
import { isLive } from '../access/grants.js';
import { ROOT, type User } from '../access/user.js';
import type { ListedTable, SystemState } from './system-table.js';

// The system tables about users and what they are running.

const SHOWN_STATEMENT_BYTES = 2048;

export const INS_USERS: ListedTable = {
  needsSysinfo: true,
  columns: {
    name: varchar(24),
    super: TINYINT,
    enable: TINYINT,
    sysinfo: TINYINT,
    createdb: TINYINT,
    create_time: TIMESTAMP,
    allowed_host: varchar(49_152),
  },
  rows: ({ users }) => {
    return users.all().map(({ name, enable, sysinfo, createdb, createdAt }) => {
      return [name, ...[name === ROOT, enable, sysinfo, createdb].map(Number), createdAt, ''];
    });
  },
};

export const INS_USER_PRIVILEGES: ListedTable = {
  needsSysinfo: true,
  columns: {
    user_name: varchar(24),
    privilege: varchar(10),
    db_name: varchar(65),
    table_name: varchar(193),
    condition: varchar(49_152),
    notes: varchar(64),
  },
  rows: (state) => {
    const watched = state.users.all().filter((user) => state.permissions.mayWatch(user));
    return watched.flatMap((user) => privilegesOf(user, state));
  },
};

function privilegesOf({ name, grants }: User, { store }: SystemState): Value[][] {
  if (name === ROOT) return [[name, 'all', 'all', '', '', '']];
  return grants
    .filter((grant) => isLive(grant, store.catalog))
    .map(({ privilege, database, table }) => [name, privilege, database?.name ?? 'all', table?.name ?? '', '', '']);
}

export const PERF_QUERIES: ListedTable = {
  columns: {
    kill_id: varchar(26),
    query_id: UBIGINT,
    conn_id: UINT,
    app: varchar(24),
    pid: INT,
    user: varchar(24),
    end_point: varchar(22),
    create_time: TIMESTAMP,
    exec_usec: BIGINT,
    stable_query: BOOL,
    sub_query: BOOL,
    sub_num: INT,
    sub_status: varchar(1000),
    sql: varchar(SHOWN_STATEMENT_BYTES),
    user_app: varchar(24),
    user_ip: varchar(22),
  },
  rows: ({ queries, permissions }) => {
    const watched = queries.all().filter(({ user }) => permissions.mayWatch(user));
    return watched.map(({ killId, id, user, clientAddress, startedAt, statement }) => {
      const microseconds = (Date.now() - startedAt) * 1000;
      const text = statement.toString('utf8', 0, SHOWN_STATEMENT_BYTES);
      const who = [0, 'tidegate', process.pid, user.name, clientAddress];
      return [killId, id, ...who, startedAt, microseconds, null, false, 0, '', text, '', clientAddress];
    });
  },
};

export const PERF_CONNECTIONS: ListedTable = {
  columns: {
    conn_id: UINT,
    user: varchar(24),
    app: varchar(24),
    pid: UINT,
    end_point: varchar(134),
    login_time: TIMESTAMP,
    last_access: TIMESTAMP,
    user_app: varchar(24),
    user_ip: varchar(22),
  },
  rows: ({ connections, users, permissions }) => {
    const watched = new Set(users.all().flatMap((user) => (permissions.mayWatch(user) ? [user.name] : [])));
    const shown = connections.all().filter(({ user }) => watched.has(user));
    return shown.map(({ id, user, endPoint, loggedInAt, usedAt, labels }) => {
      const { app = '', address = '' } = labels ?? {};
      return [id, user, 'tidegate', process.pid, endPoint, loggedInAt, usedAt, app, address];
    });
  },
};
