import type { Backend, Session } from '../../core/backend.js';
import { SqlError } from '../../core/errors.js';
import { parseStatement } from '../../sql/parse/statement.js';
import { explain } from './validation.js';

const SYSTEM_DATABASE = /information_schema|performance_schema/i;

/** A user's right to the rows of a statement, which lasts only while the user could run it again. */
export class Permit {
  readonly #statement: Buffer;
  readonly #session: Session;
  /** The user's, when they last sufficed. */
  #privileges: string;

  constructor(statement: Buffer, session: Session, privileges: string) {
    this.#statement = statement;
    this.#session = session;
    this.#privileges = privileges;
  }

  /** `runner` must read a statement as it read this one. */
  async check(privileges: string, runner: Pick<Backend, 'run'>): Promise<void> {
    if (privileges === this.#privileges) return;
    if (await this.#isListing()) {
      throw new SqlError('permissionDenied', "the user's privileges have changed since this was listed; run it again");
    }
    await explain(this.#statement, runner, this.#session);
    this.#privileges = privileges;
  }

  /** Anyone may list what exists, and privileges choose the rows. */
  async #isListing(): Promise<boolean> {
    const text = this.#statement.toString();
    if (SYSTEM_DATABASE.test(text) || SYSTEM_DATABASE.test(this.#session.database ?? '')) return true;
    return (await parseStatement(text)).kind !== 'query';
  }
}
