import { SqlError } from '../../../core/errors.js';
import type { Token } from '../../../sql/syntax/tokens.js';
import type { Binding } from '../wire/bind-reader.js';
import { malformed } from '../wire/byte-reader.js';
import { valuesOf } from './column-buffer.js';
import { literalOf } from './literals.js';

/** Any statement but an INSERT with placeholders. It runs as text, with a constant for each placeholder. */
export class PreparedText {
  readonly kind = 'text';
  /** The text around the placeholders. */
  readonly #pieces: readonly string[];
  #literals: readonly string[] = [];

  constructor(text: string, placeholders: readonly Token[]) {
    const starts = [0, ...placeholders.map(({ end }) => end)];
    this.#pieces = starts.map((start, index) => text.slice(start, placeholders.at(index)?.start));
  }

  get placeholderCount(): number {
    return this.#pieces.length - 1;
  }

  bind([binding, another]: Iterable<Binding>): void {
    this.#literals = [];
    const columns = binding?.columns ?? [];
    const hasMore = another !== undefined || binding?.tableName !== undefined || binding?.tags.length > 0;
    if (hasMore || columns.length !== this.placeholderCount || columns.some(({ rowCount }) => rowCount !== 1)) {
      throw malformed(`the statement takes one row of ${this.placeholderCount} values, and no table or tags`);
    }
    this.#literals = columns.map((column) => literalOf(valuesOf(column)[0], ['FLOAT', 'DOUBLE'].includes(column.type)));
  }

  text(): Buffer {
    if (this.#literals.length < this.placeholderCount) throw new SqlError('invalidOperation', 'no values are bound');
    // The blanks keep a constant from joining its neighbours: `1-?` with -1 must not start a comment.
    const parts = this.#pieces.map((piece, index) => (index === 0 ? piece : ` ${this.#literals[index - 1]} ${piece}`));
    return Buffer.from(parts.join(''));
  }
}
