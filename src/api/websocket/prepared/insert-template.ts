import { SqlError } from '../../../core/errors.js';
import { type Duration, parseDuration } from '../../../core/time/duration.js';
import { nameOf, type Token, unquoteString } from '../../../sql/syntax/tokens.js';
import type { TableName } from './table-name.js';

export const PLACEHOLDER = Symbol('?');

/** As in `NOW - 1h`. It is read anew at each bind. */
export interface Moment {
  readonly start: 'now' | 'today';
  readonly shift: Duration | undefined;
}

/** A placeholder, a moment, or the text of a constant. */
export type Slot = typeof PLACEHOLDER | Moment | string | null;

export function isMoment(slot: Slot | undefined): slot is Moment {
  return typeof slot === 'object' && slot !== null;
}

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

/** `table [USING supertable [(tags)] TAGS (…) [TTL n]] [(columns)] VALUES (…)` */
export interface InsertTemplate {
  readonly table: { readonly database: string | undefined; readonly name: string | typeof PLACEHOLDER };
  readonly using: UsingClause | undefined;
  readonly values: Assignments;
}

/** One for each table of the INSERT. */
export function parseInsertTemplates(tokens: readonly Token[]): InsertTemplate[] {
  return new TemplateParser(tokens).insert();
}

class TemplateParser {
  readonly #tokens: readonly Token[];
  #position = 0;

  constructor(tokens: readonly Token[]) {
    this.#tokens = tokens;
  }

  insert(): InsertTemplate[] {
    this.#expect('insert');
    this.#expect('into');
    const templates = [this.#template()];
    while (!this.#accept(';') && !this.#isAtEnd()) templates.push(this.#template());
    if (!this.#isAtEnd()) throw this.#expected('the end');
    return templates;
  }

  #template(): InsertTemplate {
    const table = this.#target();
    const earlyNames = this.#names();
    const using = this.#accept('using') ? this.#using() : undefined;
    const names = earlyNames ?? this.#names();
    this.#expect('values');
    const slots = this.#list(() => this.#slot());
    this.#skipRepeatedRows(slots);
    return { table, using, values: { names, slots } };
  }

  /** To TDengine, `(?, ?) (?, ?)` means the same as `(?, ?)`: each stands for any number of bound rows. */
  #skipRepeatedRows(first: readonly Slot[]): void {
    while (this.#accept(',') || this.#isNext('(')) {
      const start = this.#position;
      const row = this.#list(() => this.#slot());
      if (row.length === first.length && [...first, ...row].every((slot) => slot === PLACEHOLDER)) continue;
      this.#position = start;
      throw this.#expected(
        'the end or another table',
        ': a prepared INSERT has one row of values, and binds any number of rows to it',
      );
    }
  }

  #using(): UsingClause {
    const supertable = this.#supertable();
    const names = this.#names();
    this.#expect('tags');
    const slots = this.#list(() => this.#slot());
    const ttlDays = this.#accept('ttl') ? Number(this.#take(['integer'], 'a number of days').text) : undefined;
    return { supertable, tags: { names, slots }, ttlDays };
  }

  /** One name is bound to `?.?`, as to `?`: it may name its database. */
  #target(): InsertTemplate['table'] {
    if (this.#accept('?')) {
      if (this.#accept('.')) this.#expect('?');
      return { database: undefined, name: PLACEHOLDER };
    }
    const first = this.#name();
    if (!this.#accept('.')) return { database: undefined, name: first };
    return { database: first, name: this.#accept('?') ? PLACEHOLDER : this.#name() };
  }

  #supertable(): TableName {
    const part = (): string =>
      nameOf(this.#take(['word', 'quotedName'], "a supertable's name, which cannot be bound,"));
    const first = part();
    return this.#accept('.') ? { database: first, name: part() } : { database: undefined, name: first };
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
    if (this.#accept('now')) return this.#moment('now');
    if (this.#accept('today')) return this.#moment('today');
    if (this.#accept('-')) return `-${this.#take(['integer', 'real'], 'a number').text}`;
    const token = this.#take(['integer', 'real', 'string'], '?, NOW, TODAY or a constant');
    return token.kind === 'string' ? unquoteString(token.text) : token.text;
  }

  #moment(start: Moment['start']): Moment {
    if (this.#accept('(')) this.#expect(')');
    const isEarlier = this.#accept('-');
    if (!isEarlier && !this.#accept('+')) return { start, shift: undefined };
    const { count, unit } = parseDuration(this.#take(['duration'], 'a duration such as 5s').text) as Duration;
    return { start, shift: { count: isEarlier ? -count : count, unit } };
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

  #isAtEnd(): boolean {
    return this.#position === this.#tokens.length;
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
    if (!this.#accept(text)) throw this.#expected(/\w/.test(text) ? `the keyword ${text.toUpperCase()}` : text);
  }

  #expected(description: string, advice = ''): SqlError {
    const offset = this.#tokens.at(this.#position)?.start ?? this.#tokens.at(-1)?.end;
    return new SqlError('invalidInsert', `${description} is expected${advice}`, offset);
  }
}
