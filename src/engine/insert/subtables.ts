import { SqlError } from '../../core/errors.js';
import type { StoredRelation, TableSchema } from '../../core/schema.js';
import { VectorBuilder } from '../../core/vector-builder.js';
import type { Using } from '../../sql/insert/clauses.js';
import { checkName } from '../../sql/names.js';
import type { TableName } from '../../sql/parse/query-tree.js';
import type { DatabaseCatalog } from '../catalog/catalog.js';
import type { Change } from '../catalog/changes.js';
import type { SubtableDefinition } from '../catalog/definitions.js';
import { checkedComment, checkedTtl } from '../catalog/table-rules.js';
import type { Relations } from '../context.js';
import type { TagValues } from './tags.js';

export interface Supertable {
  readonly database: DatabaseCatalog;
  readonly table: TableSchema;
}

export interface SubtableOptions {
  readonly ttlDays?: number | bigint;
  readonly comment?: string;
}

interface Creations extends Supertable {
  readonly firstId: number;
  readonly subtables: SubtableDefinition[];
  readonly tags: readonly VectorBuilder[];
}

/** Finds the subtables that one write names, and plans the creation of those that are missing. */
export class Subtables {
  readonly #relations: Relations;
  readonly #createdAt = Date.now();
  readonly #creations = new Map<TableSchema, Creations>();
  /** By `database.name`, which is unambiguous because neither part has a dot. */
  readonly #planned = new Map<string, { readonly table: TableSchema; readonly id: number }>();

  constructor(relations: Relations) {
    this.#relations = relations;
  }

  /** The supertable after USING, which must be in the subtable's database. */
  supertableOf(subtable: TableName, { supertable }: Using): Supertable {
    const database = this.#relations.databaseOf(subtable);
    if (this.#relations.databaseOf(supertable) !== database) {
      const message = `\`${subtable.name}\` must be in the database of its supertable \`${supertable.name}\``;
      throw new SqlError('supertableInOtherDatabase', message, subtable.span.start);
    }
    const { table, subtableId } = writableRelation(supertable, this.#relations);
    if (subtableId === undefined) return { database, table };
    const message = `USING needs a supertable, and \`${supertable.name}\` is not one`;
    throw new SqlError('tagCountMismatch', message, supertable.span.start);
  }

  /** The id of a subtable that exists or is planned. Refuses a name that something else has. */
  find({ database, table }: Supertable, name: string, offset?: number): number | undefined {
    const entry = database.find(name);
    if (entry?.kind === 'subtable' && entry.table.id === table.id) return entry.subtableId;
    const planned = entry === undefined ? this.#planned.get(`${database.definition.name}.${name}`) : undefined;
    if (planned?.table === table) return planned.id;

    const owner = entry?.kind === 'subtable' ? entry.table : planned?.table;
    if (entry === undefined && owner === undefined) return undefined;
    const thing = owner === undefined ? 'is not a subtable' : `belongs to \`${owner.name}\``;
    const message = `\`${name}\` cannot be a subtable of \`${table.name}\`: it exists, and ${thing}`;
    throw new SqlError('tableInOtherSupertable', message, offset);
  }

  /** Plans a subtable that `find` did not find, and gives its id. */
  create(supertable: Supertable, name: string, tags: TagValues, options: SubtableOptions, offset?: number): number {
    checkName('table', name, offset);
    const { database, table } = supertable;
    const creations = this.#creationsOf(supertable);
    const id = creations.firstId + creations.subtables.length;
    const ttlDays = checkedTtl(BigInt(options.ttlDays ?? 0));
    const comment = options.comment === undefined ? null : checkedComment(options.comment);
    creations.subtables.push({ name, createdAt: this.#createdAt, ttlDays, comment });
    table.tags.forEach((tag, index) => {
      creations.tags[index].add(tags.get(tag.id) ?? null);
    });
    this.#planned.set(`${database.definition.name}.${name}`, { table, id });
    return id;
  }

  changes(): Change[] {
    return [...this.#creations.values()].map(({ database, table, firstId, subtables, tags }) => ({
      kind: 'createSubtables',
      database: database.definition.name,
      tableId: table.id,
      firstId,
      subtables,
      tags: new Map(table.tags.map((tag, index) => [tag.id, tags[index].finish()])),
    }));
  }

  #creationsOf({ database, table }: Supertable): Creations {
    let creations = this.#creations.get(table);
    if (creations === undefined) {
      const tags = table.tags.map((tag) => new VectorBuilder(tag.type));
      creations = { database, table, firstId: database.nextSubtableId(table.id), subtables: [], tags };
      this.#creations.set(table, creations);
    }
    return creations;
  }
}

export function writableRelation(name: TableName, relations: Relations): StoredRelation {
  const relation = relations.resolve(name, 'write');
  if (relation.kind === 'stored') return relation;
  throw new SqlError('invalidOperation', `\`${name.name}\` is a view, which can only be read`, name.span.start);
}
