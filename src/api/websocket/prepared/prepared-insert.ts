import type { Backend, RowsAffected, Session } from '../../../core/backend.js';
import { SqlError } from '../../../core/errors.js';
import type { Binding } from '../wire/bind-reader.js';
import { BoundBatch } from './bound-batch.js';
import { checkValueCount } from './filled.js';
import { InsertClause } from './insert-clause.js';
import { type InsertLayout, isBound, placeholdersOf } from './insert-layout.js';
import type { InsertTemplate } from './insert-template.js';

/** An INSERT with placeholders. Bound values reach the backend as column batches, never as text. */
export class PreparedInsert {
  readonly kind = 'insert';
  readonly #clauses: readonly InsertClause[];
  readonly #backend: Backend;
  #bound = new BoundBatch();

  constructor(templates: readonly InsertTemplate[], backend: Backend, database: string | undefined) {
    this.#clauses = templates.map((template) => new InsertClause(template, backend, database));
    this.#backend = backend;
  }

  get dependsOnBoundName(): boolean {
    return this.#clauses.some((clause) => clause.dependsOnBoundName);
  }

  /** One for each table of the statement. */
  async layouts(boundName: string | undefined, session: Session): Promise<InsertLayout[]> {
    const layouts: InsertLayout[] = [];
    for (const clause of this.#clauses) layouts.push(await clause.layout(boundName, session));
    return layouts;
  }

  /** Adds rows for the next `execute`: all of them or, if one is refused, none. */
  async bind(bindings: Iterable<Binding>, session: Session): Promise<void> {
    const shared = this.dependsOnBoundName ? undefined : await this.layouts(undefined, session);
    const takeBack = this.#bound.mark();
    try {
      for (const binding of bindings) {
        const layouts = shared ?? (await this.layouts(binding.tableName, session));
        dealtOut(binding, layouts).forEach((share, index) => {
          this.#bound.add(this.#clauses[index].rowsOf(share, layouts[index]));
        });
      }
    } catch (error) {
      takeBack();
      throw error;
    }
  }

  async execute(session: Session): Promise<RowsAffected> {
    if (this.#bound.isEmpty) throw new SqlError('invalidOperation', 'no rows are bound to the statement');
    const writes = this.#bound.writes();
    this.#bound = new BoundBatch(this.#bound);
    try {
      return { kind: 'affected', rowCount: await this.#backend.write(writes, session) };
    } catch (error) {
      // The tables may have changed since they were described.
      this.forgetLayouts();
      throw error;
    }
  }

  forgetLayouts(): void {
    for (const clause of this.#clauses) clause.forgetLayouts();
  }
}

/** Gives each table of the statement the values of its own placeholders. */
function dealtOut(binding: Binding, layouts: readonly InsertLayout[]): Binding[] {
  if (layouts.length === 1) return [binding];
  const [tags, columns] = [[...binding.tags], [...binding.columns]];
  checkValueCount(columns.length, placeholdersOf(layouts, 'columns').length);
  if (tags.length > 0) checkValueCount(tags.length, placeholdersOf(layouts, 'tags').length);
  const named = layouts.filter(({ fields }) => fields.some((field) => field.role === 'tableName' && isBound(field)));
  if (named.length > 1) throw new SqlError('invalidInsert', 'only one table of a prepared INSERT can be named by a ?');
  return layouts.map((layout) => ({
    // Where no table has a ? for its name, the first refuses one.
    tableName: layout === (named.at(0) ?? layouts[0]) ? binding.tableName : undefined,
    tags: tags.splice(0, layout.tags.filter(isBound).length),
    columns: columns.splice(0, layout.columns.filter(isBound).length),
  }));
}
