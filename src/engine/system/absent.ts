import { notSupported } from '../../core/errors.js';
import { BIGINT, BOOL, INT, SMALLINT, TIMESTAMP, UBIGINT, varchar } from '../../core/types.js';
import type { ListedTable } from './system-table.js';

// The system tables about things that the embedded store has none of. Tools list them unasked, and expect no rows.
// Apps are those of TDengine's native protocol.

function empty(columns: ListedTable['columns']): ListedTable {
  return { columns, rows: () => [] };
}

/** SHOW lists some of them by name alone. */
export function namesOf({ columns }: ListedTable): ListedTable {
  return empty(Object.fromEntries(Object.entries(columns).slice(0, 1)));
}

/** No rows here would say that no disk is used. */
function unreported(columns: ListedTable['columns']): ListedTable {
  const rows = (): never => {
    throw notSupported("a report on TDengine's files");
  };
  return { columns, rows };
}

export const INS_QNODES = empty({ id: INT, endpoint: varchar(134), create_time: TIMESTAMP });

export const INS_SNODES = empty({ id: INT, endpoint: varchar(134), create_time: TIMESTAMP });

export const INS_ANODES = empty({
  id: INT,
  url: varchar(128),
  status: varchar(10),
  create_time: TIMESTAMP,
  update_time: TIMESTAMP,
});

export const INS_ANODES_FULL = empty({ id: INT, type: varchar(24), algo: varchar(64) });

export const INS_ARBGROUPS = empty({
  db_name: varchar(64),
  vgroup_id: INT,
  v1_dnode: SMALLINT,
  v2_dnode: SMALLINT,
  is_sync: SMALLINT,
  assigned_dnode: SMALLINT,
  assigned_token: varchar(32),
  assigned_acked: SMALLINT,
});

export const INS_MACHINES = empty({ id: varchar(41), dnode_num: INT, machine: varchar(7552), version: varchar(32) });

export const INS_GRANTS_FULL = empty({
  grant_name: varchar(32),
  display_name: varchar(256),
  expire: varchar(32),
  limits: varchar(512),
});

export const INS_GRANTS_LOGS = empty({
  state: varchar(1536),
  active: varchar(512),
  machine: varchar(15_600),
  active_info: varchar(512),
});

export const INS_ENCRYPTIONS = empty({ dnode_id: INT, key_status: varchar(12) });

export const INS_TOPICS = empty({
  topic_name: varchar(192),
  db_name: varchar(64),
  create_time: TIMESTAMP,
  sql: varchar(2048),
  schema: varchar(65_517),
  meta: varchar(4),
  type: varchar(8),
});

export const INS_SUBSCRIPTIONS = empty({
  topic_name: varchar(205),
  consumer_group: varchar(193),
  vgroup_id: INT,
  consumer_id: varchar(256),
  user: varchar(24),
  fqdn: varchar(128),
  offset: varchar(64),
  rows: BIGINT,
});

export const INS_STREAMS = empty({
  stream_name: varchar(192),
  create_time: TIMESTAMP,
  stream_id: varchar(19),
  history_id: varchar(19),
  sql: varchar(2048),
  status: varchar(20),
  source_db: varchar(64),
  target_db: varchar(64),
  target_table: varchar(192),
  watermark: BIGINT,
  trigger: varchar(20),
  sink_quota: varchar(20),
  checkpoint_interval: varchar(20),
  checkpoint_backup: varchar(20),
  history_scan_idle: varchar(20),
});

export const INS_STREAM_TASKS = empty({
  stream_name: varchar(64),
  task_id: varchar(16),
  node_type: varchar(10),
  node_id: INT,
  level: varchar(10),
  status: varchar(12),
  stage: BIGINT,
  in_queue: varchar(18),
  process_total: varchar(12),
  process_throughput: varchar(13),
  out_total: varchar(13),
  out_throughput: varchar(13),
  info: varchar(40),
  start_time: TIMESTAMP,
  start_id: BIGINT,
  start_ver: BIGINT,
  checkpoint_time: TIMESTAMP,
  checkpoint_id: BIGINT,
  checkpoint_ver: BIGINT,
  checkpoint_size: varchar(14),
  checkpoint_backup: varchar(14),
  extra_info: varchar(25),
  history_task_id: varchar(16),
  history_task_status: varchar(12),
});

export const INS_TSMAS = empty({
  tsma_name: varchar(192),
  db_name: varchar(64),
  table_name: varchar(192),
  target_db: varchar(64),
  target_stb: varchar(192),
  stream_name: varchar(64),
  create_time: TIMESTAMP,
  interval: varchar(64),
  create_sql: varchar(2048),
  func_list: varchar(2048),
});

export const INS_COMPACTS = empty({ compact_id: INT, db_name: varchar(64), start_time: TIMESTAMP });

export const INS_COMPACT_DETAILS = empty({
  compact_id: INT,
  vgroup_id: INT,
  dnode_id: INT,
  number_fileset: INT,
  finished: INT,
  start_time: TIMESTAMP,
  'progress(%)': INT,
  'remain_time(s)': BIGINT,
});

export const PERF_APPS = empty({
  app_id: UBIGINT,
  ip: varchar(16),
  pid: INT,
  name: varchar(24),
  start_time: TIMESTAMP,
  insert_req: UBIGINT,
  insert_row: UBIGINT,
  insert_time: UBIGINT,
  insert_bytes: UBIGINT,
  fetch_bytes: UBIGINT,
  query_time: UBIGINT,
  slow_query: UBIGINT,
  total_req: UBIGINT,
  current_req: UBIGINT,
  last_access: TIMESTAMP,
});

export const PERF_CONSUMERS = empty({
  consumer_id: varchar(32),
  consumer_group: varchar(193),
  client_id: varchar(256),
  user: varchar(24),
  fqdn: varchar(128),
  status: varchar(20),
  topics: varchar(205),
  up_time: TIMESTAMP,
  subscribe_time: TIMESTAMP,
  rebalance_time: TIMESTAMP,
  parameters: varchar(192),
});

export const PERF_TRANS = empty({
  id: INT,
  create_time: TIMESTAMP,
  stage: varchar(12),
  oper: varchar(14),
  db: varchar(64),
  stable: varchar(192),
  failed_times: INT,
  last_exec_time: TIMESTAMP,
  last_action_info: varchar(511),
});

export const INS_DISK_USAGE = unreported({
  db_name: varchar(32),
  vgroup_id: INT,
  wal: BIGINT,
  data1: BIGINT,
  data2: BIGINT,
  data3: BIGINT,
  cache_rdb: BIGINT,
  table_meta: BIGINT,
  s3: BIGINT,
  raw_data: BIGINT,
});

export const INS_FILESETS = unreported({
  db_name: varchar(64),
  vgroup_id: INT,
  fileset_id: INT,
  start_time: TIMESTAMP,
  end_time: TIMESTAMP,
  total_size: BIGINT,
  last_compact: TIMESTAMP,
  // TDengine's spelling.
  shold_compact: BOOL,
});
