import { setImmediate as nextTurn } from 'node:timers/promises';
import type { NamedBatch } from '../../core/backend.js';
import { SqlError } from '../../core/errors.js';
import { VectorBuilder } from '../../core/vector-builder.js';
import type { Attribute } from '../../sql/bigobject/table.js';
import { literalOf, storedValueOf } from '../../sql/bigobject/values.js';
import type { Literal } from '../../sql/insert/literal.js';
import type { Clock } from '../../sql/insert/timestamps.js';
import type { Rows } from './workspace.js';

/** Other requests get a turn after this many rows, which take a few milliseconds. */
export const ROWS_PER_TURN = 2000;
/** A statement's rows are stored together, so they must all be in memory first. */
const MAX_CELLS = 40_000_000;

/** Checks rows against some attributes of a table, and collects them in columns. */
export class NewRows {
  readonly #builders: readonly VectorBuilder[];
  #rowCount = 0;

  constructor(
    private readonly attributes: readonly Attribute[],
    private readonly clock: Clock,
  ) {
    this.#builders = attributes.map(({ type }) => new VectorBuilder(type.stored));
  }

  async ofLiterals(rows: Iterable<readonly Literal[]>): Promise<NamedBatch> {
    for (const literals of rows) {
      this.#add(literals);
      if (this.#rowCount % ROWS_PER_TURN === 0) await nextTurn();
    }
    return this.#finish();
  }

  async ofAnswer({ attributes, precision, pages }: Rows): Promise<NamedBatch> {
    for await (const page of pages) {
      for (const cells of page) {
        this.#add(cells.map((cell, index) => literalOf(cell, attributes[index].type, precision)));
      }
    }
    return this.#finish();
  }

  #add(literals: readonly Literal[]): void {
    const { attributes, clock } = this;
    const row = ++this.#rowCount;
    if (row * attributes.length > MAX_CELLS) {
      throw new SqlError('invalidOperation', `a statement writes at most ${MAX_CELLS} values: split it`);
    }
    if (literals.length !== attributes.length) {
      throw new SqlError(
        'wrongColumnCount',
        `row ${row} has ${literals.length} values for ${attributes.length} attributes`,
      );
    }
    try {
      for (let index = 0; index < literals.length; index++) {
        this.#builders[index].add(storedValueOf(literals[index], attributes[index], clock));
      }
    } catch (error) {
      throw error instanceof SqlError ? new SqlError(error.code, `row ${row}: ${error.message}`) : error;
    }
  }

  #finish(): NamedBatch {
    const fields = this.attributes.map(({ name, type }) => ({ name, type: type.stored }));
    return { rowCount: this.#rowCount, fields, columns: this.#builders.map((builder) => builder.finish()) };
  }
}
