import { SqlError } from '../../core/errors.js';
import { quoteName } from '../names.js';
import type { Node } from '../syntax/node.js';
import { attributeNamed, type StoredTable } from './table.js';
import { readColumn } from './terms.js';
import type { AttributeType } from './types.js';

/** The tables of a workspace. `require` refuses a name that `find` would not find. */
export interface Tables {
  require(name: string): Promise<StoredTable>;
  find(name: string): Promise<StoredTable | undefined>;
}

/** An expression in TDengine's SQL, with its type where that says more than the result's column will. */
export interface Translated {
  readonly sql: string;
  readonly type?: AttributeType;
}

interface Dimension {
  readonly table: StoredTable;
  /** The table whose attributes refer to it. */
  readonly referrer: StoredTable;
}

/**
 * A fact table, and the dimension tables that a statement reaches from it. An attribute called `Product.id` refers to
 * the row of `Product` whose key `id` has its value, and a dimension table may refer to others in turn.
 */
export class Star {
  private constructor(
    readonly fact: StoredTable,
    /** Each comes after its referrer. */
    private readonly dimensions: readonly Dimension[],
  ) {}

  static async around(fact: StoredTable, statement: Node, tables: Tables): Promise<Star> {
    const foreign = columnsIn(statement).filter((name) => !hasAttribute(fact, name));
    const wanted = new Set(foreign.flatMap((name) => qualifierOf(name) ?? []));
    wanted.delete(fact.name);

    const found = await findDimensions(fact, wanted, tables);
    // The tables on the way to a wanted one are wanted too. The loop also visits those that it adds.
    for (const name of wanted) {
      const referrer = found.get(name)?.referrer;
      if (referrer !== undefined) wanted.add(referrer.name);
    }
    const dimensions = [...found.values()].filter(({ table }) => wanted.has(table.name));
    return new Star(fact, dimensions);
  }

  /** What follows FROM. A fact whose dimension has no such row is kept. */
  get sql(): string {
    const joins = this.dimensions.map(({ table, referrer }) => {
      if (table.key.length === 0) {
        throw new SqlError('invalidJoin', `table ${table.name} needs a KEY to be a dimension`);
      }
      const pairs = table.key.map(
        (key) => `${columnOf(referrer, `${table.name}.${key}`).sql} = ${columnOf(table, key).sql}`,
      );
      return ` LEFT JOIN ${aliased(table)} ON ${pairs.join(' AND ')}`;
    });
    return aliased(this.fact) + joins.join('');
  }

  resolve(name: string, offset?: number): Translated {
    const qualifier = qualifierOf(name);
    if (qualifier === undefined || hasAttribute(this.fact, name)) return columnOf(this.fact, name, offset);
    const table = [this.fact, ...this.dimensions.map((one) => one.table)].find((one) => one.name === qualifier);
    if (table !== undefined) return columnOf(table, name.slice(qualifier.length + 1), offset);
    const needs = `that needs a table ${qualifier} with a KEY, and an attribute such as ${qualifier}.id`;
    throw new SqlError('unknownColumn', `table ${this.fact.name} does not lead to ${name}: ${needs}`, offset);
  }
}

/** Follows references outwards from the fact table, nearest first, until every wanted table is found. */
async function findDimensions(
  fact: StoredTable,
  wanted: ReadonlySet<string>,
  tables: Tables,
): Promise<Map<string, Dimension>> {
  const found = new Map<string, Dimension>();
  const referrers = [fact];
  for (const referrer of referrers) {
    // The wanted come first: the user may have no right to the others.
    const referred = referrer.attributes.flatMap(({ name }) => qualifierOf(name) ?? []);
    for (const name of new Set([...referred.filter((one) => wanted.has(one)), ...referred])) {
      if ([...wanted].every((one) => found.has(one))) return found;
      const table = found.has(name) || name === fact.name ? undefined : await tables.find(name);
      if (table === undefined) continue;
      found.set(name, { table, referrer });
      referrers.push(table);
    }
  }
  return found;
}

export function hasAttribute({ attributes }: StoredTable, name: string): boolean {
  return attributes.some((attribute) => attribute.name === name);
}

function columnOf(table: StoredTable, name: string, offset?: number): Translated {
  return { sql: `${quoteName(table.name)}.${quoteName(name)}`, type: attributeNamed(table, name, offset).type };
}

function aliased(table: StoredTable): string {
  return `${table.sql} ${quoteName(table.name)}`;
}

function qualifierOf(name: string): string | undefined {
  return name.indexOf('.') > 0 ? name.slice(0, name.indexOf('.')) : undefined;
}

function columnsIn(node: Node): string[] {
  return node.rule === 'column' ? [readColumn(node)] : node.children.flatMap(columnsIn);
}
