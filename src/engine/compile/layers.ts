import { join, type Sql, sql } from '../duckdb/sql.js';
import type { Compiler } from './compiler.js';

/** Values to add to a SELECT's rows. SQL cannot nest window functions, so each goes in a layer above those it reads. */
export class Layers {
  readonly #compiler: Compiler;
  /** From the lowest: the name of each value. */
  readonly #layers: Map<Sql, Sql>[] = [];

  constructor(compiler: Compiler) {
    this.#compiler = compiler;
  }

  /** Gives the name under which the rows will have the value. */
  add(value: Sql): Sql {
    const isRead = (layer: Map<Sql, Sql>): boolean => [...layer.values()].some((name) => value.includes(name));
    const depth = this.#layers.findLastIndex(isRead) + 1;
    this.#layers[depth] ??= new Map();
    const name = this.#layers[depth].get(value) ?? this.#compiler.newName();
    this.#layers[depth].set(value, name);
    return name;
  }

  over(rows: Sql): Sql {
    return this.#layers.reduce((below, layer) => {
      const items = [...layer].map(([value, name]) => sql`${value} AS ${name}`);
      return sql`SELECT *, ${join(items)} FROM (${below})`;
    }, rows);
  }
}
