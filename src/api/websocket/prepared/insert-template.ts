import { SqlError } from '../../../core/errors.js';
import { nameOf, type Token, unquoteString } from '../../../sql/syntax/tokens.js';
import type { TableName } from './table-name.js';

export const PLACEHOLDER = Symbol('?');

/** A placeholder, or the text of a constant. */
export type Slot = typeof PLACEHOLDER | string | null;

/** Values and the names that they go to, or no names for all in order. */
export interface Assignments {
  readonly names: readonly string[] | undefined;
  readonly slots: readonly Slot[];
}

export interface UsingClause {
  readonly supertable: TableName;
  readonly tags: Assignments;
  readonly ttlDays: number | undefined;
}

/** `INSERT INTO table [USING supertable [(tags)] TAGS (…) [TTL n]] [(columns)] VALUES (…)` */
export interface InsertTemplate {
  readonly table: TableName | typeof PLACEHOLDER;
  readonly using: UsingClause | undefined;
  readonly values: Assignments;
}

export function parseInsertTemplate(tokens: readonly Token[]): InsertTemplate {
  return new TemplateParser(tokens).insert();
}

class TemplateParser {
  readonly #tokens: readonly Token[];
  #position = 0;

  constructor(tokens: readonly Token[]) {
    this.#tokens = tokens;
  }

  insert(): InsertTemplate {
    this.#expect('insert');
    this.#expect('into');
    const table = this.#accept('?') ? PLACEHOLDER : this.#tableName();
    const earlyNames = this.#names();
    const using = this.#accept('using') ? this.#using() : undefined;
    const names = earlyNames ?? this.#names();
    this.#expect('values');
    const slots = this.#list(() => this.#slot());
    this.#skipRepeatedRows(slots);
    this.#accept(';');
    if (this.#position < this.#tokens.length) throw this.#expected('the end');
    return { table, using, values: { names, slots } };
  }

  /** To TDengine, `(?, ?) (?, ?)` means the same as `(?, ?)`: each stands for any number of bound rows. */
  #skipRepeatedRows(first: readonly Slot[]): void {
    while (this.#accept(',') || this.#isNext('(')) {
      const start = this.#position;
      const row = this.#list(() => this.#slot());
      if (row.length === first.length && [...first, ...row].every((slot) => slot === PLACEHOLDER)) continue;
      this.#position = start;
      throw this.#expected('the end: a prepared INSERT has one row of values, and binds any number of rows to it');
    }
  }

  #using(): UsingClause {
    const supertable = this.#tableName();
    const names = this.#names();
    this.#expect('tags');
    const slots = this.#list(() => this.#slot());
    const ttlDays = this.#accept('ttl') ? Number(this.#take(['integer'], 'a number of days').text) : undefined;
    return { supertable, tags: { names, slots }, ttlDays };
  }

  #tableName(): TableName {
    const first = this.#name();
    return this.#accept('.') ? { database: first, name: this.#name() } : { database: undefined, name: first };
  }

  #names(): string[] | undefined {
    return this.#isNext('(') ? this.#list(() => this.#name()) : undefined;
  }

  #name(): string {
    return nameOf(this.#take(['word', 'quotedName'], 'a name'));
  }

  #slot(): Slot {
    if (this.#accept('?')) return PLACEHOLDER;
    if (this.#accept('null')) return null;
    if (this.#accept('true')) return 'true';
    if (this.#accept('false')) return 'false';
    if (this.#accept('-')) return `-${this.#take(['integer', 'real'], 'a number').text}`;
    const token = this.#take(['integer', 'real', 'string'], '? or a constant; bind the value of anything else');
    return token.kind === 'string' ? unquoteString(token.text) : token.text;
  }

  #list<T>(item: () => T): T[] {
    this.#expect('(');
    const items = [item()];
    while (this.#accept(',')) items.push(item());
    this.#expect(')');
    return items;
  }

  #take(kinds: readonly Token['kind'][], description: string): Token {
    const token = this.#tokens.at(this.#position);
    if (token === undefined || !kinds.includes(token.kind)) throw this.#expected(description);
    this.#position++;
    return token;
  }

  #isNext(text: string): boolean {
    return this.#tokens.at(this.#position)?.text.toLowerCase() === text;
  }

  #accept(text: string): boolean {
    const isNext = this.#isNext(text);
    if (isNext) this.#position++;
    return isNext;
  }

  #expect(text: string): void {
    if (!this.#accept(text)) throw this.#expected(text.toUpperCase());
  }

  #expected(description: string): SqlError {
    const offset = this.#tokens.at(this.#position)?.start ?? this.#tokens.at(-1)?.end;
    return new SqlError('invalidInsert', `expected ${description}`, offset);
  }
}
