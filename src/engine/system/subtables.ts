import { valueAt, vectorOf } from '../../core/batch.js';
import { decodeWkb } from '../../core/geometry/wkb.js';
import { formatWkt } from '../../core/geometry/wkt.js';
import type { ColumnSchema } from '../../core/schema.js';
import { BIGINT, type DataType, geometry, INT, spellType, TIMESTAMP, varchar } from '../../core/types.js';
import * as layout from '../compile/stored-names.js';
import type { HostFunction } from '../duckdb/host-function.js';
import { join, type Sql, sql, text } from '../duckdb/sql.js';
import type { StoredTable } from '../storage/store.js';
import { uidOf, vgroupIdOf } from './ids.js';
import { type SelectedTable, valuesOf } from './system-table.js';
import { isSupertable, wantedSystemTables, wantedTables } from './wanted.js';

// The system tables that show what the store keeps of each subtable: its definition, and its tags.

const TAG_TEXT = varchar(16_384);

export const INS_TABLES: SelectedTable = {
  columns: {
    table_name: varchar(192),
    db_name: varchar(64),
    create_time: TIMESTAMP,
    columns: INT,
    stable_name: varchar(192),
    uid: BIGINT,
    vgroup_id: INT,
    ttl: INT,
    table_comment: varchar(1024),
    type: varchar(21),
  },
  selects: (state, reader, wanted) => {
    const tables = wantedTables(state, wanted);
    const normalRows = tables.flatMap((stored) => {
      const { database, table } = stored;
      const normal = state.store.catalog.database(database.name)?.normalTable(table.id);
      if (normal === undefined) return [];
      const place = [table.name, database.name, normal.createdAt, table.columns.length, null];
      return [[...place, uidOf(stored), vgroupIdOf(database), normal.ttlDays, normal.comment, 'NORMAL_TABLE']];
    });
    const ofSubtables = tables.filter(isSupertable).map((stored) => {
      const { database, table } = stored;
      return sql`
        SELECT ${layout.SUBTABLE_NAME}, ${text(database.name)}, ${layout.SUBTABLE_CREATED_AT}, ${table.columns.length},
          ${text(table.name)}, ${uidOf(stored) + 1n}::BIGINT + ${layout.SUBTABLE_ID}, ${vgroupIdOf(database)},
          ${layout.SUBTABLE_TTL_DAYS}, ${layout.SUBTABLE_COMMENT}, 'CHILD_TABLE'
        FROM (${reader.subtables(stored, stored.subtableIds)})`;
    });
    const systemRows = wantedSystemTables(state, wanted).map(({ name, database, columns }) => {
      return [name, database.name, null, columns.length, null, null, null, null, null, 'SYSTEM_TABLE'];
    });
    return [...valuesOf([...systemRows, ...normalRows]), ...ofSubtables];
  },
};

export const INS_TAGS: SelectedTable = {
  columns: {
    table_name: varchar(192),
    db_name: varchar(64),
    stable_name: varchar(192),
    tag_name: varchar(64),
    tag_type: varchar(32),
    tag_value: TAG_TEXT,
  },
  selects: (state, reader, wanted) => {
    return wantedTables(state, wanted)
      .filter(isSupertable)
      .map((stored) => selectTags(stored, reader.subtables(stored, stored.subtableIds)));
  },
};

/** The rows of `ins_tags` for some subtables of a supertable. */
export function selectTags({ database, table }: StoredTable, subtables: Sql): Sql {
  const eachTag = (cell: (tag: ColumnSchema) => Sql): Sql => sql`unnest([${join(table.tags.map(cell))}])`;
  return sql`
    SELECT ${layout.SUBTABLE_NAME}, ${text(database.name)}, ${text(table.name)},
      ${eachTag((tag) => text(tag.name))}, ${eachTag((tag) => text(spellTagType(tag.type)))}, ${eachTag(tagText)}
    FROM (${subtables})`;
}

export const GEOMETRY_TAG_TEXT: HostFunction = {
  name: sql`geometry_tag_text`,
  takes: [geometry(TAG_TEXT.length)],
  returns: TAG_TEXT,
  compute: ({ rowCount, columns: [shapes] }) => {
    const texts = Array.from({ length: rowCount }, (_, row) => {
      const wkb = valueAt(shapes, GEOMETRY_TAG_TEXT.takes[0], row);
      return wkb instanceof Uint8Array && wkb.length > 0 ? formatWkt(decodeWkb(wkb)) : null;
    });
    return vectorOf(TAG_TEXT, texts);
  },
};

function spellTagType(type: DataType): string {
  return type.name === 'JSON' ? 'JSON(16382)' : spellType(type);
}

function tagText(tag: ColumnSchema): Sql {
  const value = layout.storedName(tag);
  switch (tag.type.name) {
    case 'FLOAT':
      return sql`printf('%.5f', ${value})`;
    case 'DOUBLE':
      return sql`printf('%.9f', ${value})`;
    case 'VARBINARY':
      return sql`${text('\\x')} || hex(${value})`;
    case 'GEOMETRY':
      return sql`${GEOMETRY_TAG_TEXT.name}(${value})`;
    default:
      return sql`${value}::VARCHAR`;
  }
}
