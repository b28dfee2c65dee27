import type { Value } from '../../core/batch.js';
import { BIGINT, BOOL, INT, SMALLINT, TIMESTAMP, TINYINT, varchar } from '../../core/types.js';
import type { DatabaseCatalog } from '../catalog/catalog.js';
import { shownOptions } from '../catalog/database-options.js';
import { uidOf } from './ids.js';
import { type ListedTable, type TableInDatabase, visibleDatabases, visibleTables } from './system-table.js';

// The system tables about databases, supertables, indexes and views.

const DATABASE_COLUMNS = {
  name: varchar(64),
  create_time: TIMESTAMP,
  vgroups: INT,
  ntables: BIGINT,
  replica: TINYINT,
  strict: varchar(4),
  duration: varchar(10),
  keep: varchar(32),
  buffer: INT,
  pagesize: INT,
  pages: INT,
  minrows: INT,
  maxrows: INT,
  comp: TINYINT,
  precision: varchar(2),
  status: varchar(10),
  retentions: varchar(60),
  single_stable: BOOL,
  cachemodel: varchar(11),
  cachesize: INT,
  wal_level: TINYINT,
  wal_fsync_period: INT,
  wal_retention_period: INT,
  wal_retention_size: BIGINT,
  stt_trigger: SMALLINT,
  table_prefix: SMALLINT,
  table_suffix: SMALLINT,
  tsdb_pagesize: INT,
  keep_time_offset: INT,
  s3_chunkpages: INT,
  s3_keeplocal: varchar(10),
  s3_compact: TINYINT,
  with_arbitrator: TINYINT,
  encrypt_algorithm: varchar(16),
  compact_interval: varchar(12),
  compact_time_range: varchar(24),
  compact_time_offset: varchar(4),
};

export const INS_DATABASES: ListedTable = {
  columns: DATABASE_COLUMNS,
  rows: (state) => {
    const system = [...state.systemDatabases].map(([name, tables]) => {
      return { name, create_time: state.users.root.createdAt, ntables: tables.size, precision: 'ms', status: 'ready' };
    });
    const databases: Record<string, Value>[] = [...system, ...visibleDatabases(state).map(describeDatabase)];
    return databases.map((cells) => Object.keys(DATABASE_COLUMNS).map((column) => cells[column] ?? null));
  },
};

function describeDatabase(catalog: DatabaseCatalog): Record<string, Value> {
  const { definition } = catalog;
  const options = shownOptions(definition);
  return {
    ...options,
    name: definition.name,
    create_time: definition.createdAt,
    ntables: tableCountOf(catalog),
    strict: 'on',
    status: 'ready',
    single_stable: options.single_stable === 1,
    with_arbitrator: 0,
  };
}

/** Subtables and normal tables. */
export function tableCountOf(catalog: DatabaseCatalog): number {
  return [...catalog.tables()].reduce((sum, table) => sum + catalog.subtableCount(table.id), 0);
}

/** What TDengine shows for a supertable that has no rollup. */
const NO_ROLLUP = ['5000a,5000a', '-1a,-1a', ''];

export const INS_STABLES: ListedTable = {
  columns: {
    stable_name: varchar(192),
    db_name: varchar(64),
    create_time: TIMESTAMP,
    columns: INT,
    tags: INT,
    last_update: TIMESTAMP,
    table_comment: varchar(1024),
    watermark: varchar(64),
    max_delay: varchar(64),
    rollup: varchar(128),
    uid: BIGINT,
  },
  rows: (state) => {
    const supertables = visibleTables(state).filter(({ table }) => table.kind === 'supertable');
    return supertables.map((stored) => {
      const { name, createdAt, columns, tags, alteredAt, comment } = stored.table;
      const own = [name, stored.database.name, createdAt, columns.length, tags.length, alteredAt, comment];
      return [...own, ...NO_ROLLUP, uidOf(stored)];
    });
  },
};

export const INS_INDEXES: ListedTable = {
  columns: {
    index_name: varchar(192),
    db_name: varchar(64),
    table_name: varchar(192),
    vgroup_id: INT,
    create_time: TIMESTAMP,
    column_name: varchar(192),
    index_type: varchar(192),
  },
  rows: (state) => visibleTables(state).flatMap(indexRows),
};

export function indexRows({ database, table }: TableInDatabase): Value[][] {
  return table.tagIndexes.map(({ name, tagId, createdAt }) => {
    const tagName = table.tags.find((tag) => tag.id === tagId)?.name ?? null;
    return [name, database.name, table.name, null, createdAt, tagName, 'tag_index'];
  });
}

export const INS_VIEWS: ListedTable = {
  columns: {
    view_name: varchar(192),
    db_name: varchar(64),
    effective_user: varchar(24),
    create_time: TIMESTAMP,
    type: varchar(128),
    query_sql: varchar(2048),
    parameters: varchar(2048),
    default_values: varchar(2048),
    target_table: varchar(192),
  },
  rows: (state) => {
    return visibleDatabases(state).flatMap((catalog) => {
      const database = catalog.definition;
      const views = [...catalog.views()].filter((view) => state.permissions.may('see', database, view));
      return views.map(({ name, owner, createdAt, query }) => {
        return [name, database.name, owner, createdAt, 'NORMAL', query, null, null, null];
      });
    });
  },
};
