import type { Outcome, ResultColumn } from '../core/backend.js';
import { type Batch, valueAt } from '../core/batch.js';
import { AnswerDecoder } from './decoder.js';
import { isQuery, type Request, type Send } from './request.js';

/** How many pieces are held while looking for a timestamp that is not NULL, to learn the precision from. */
const MAX_HELD_BATCHES = 64;

/** Sends a statement, and decodes its answer as it arrives. */
export async function outcomeOf(send: Send, request: Request): Promise<Outcome> {
  const decoder = new AnswerDecoder();
  const rest = batchesOf(send, request, decoder);
  const lacksPrecision = (): boolean =>
    decoder.timestamps.precision === undefined && (decoder.columns ?? []).some(({ type }) => type.name === 'TIMESTAMP');

  const held: Batch[] = [];
  do {
    const next = await rest.next();
    if (next.done) break;
    held.push(next.value);
    // Nanoseconds lose no digit of whatever comes later.
    if (held.length === MAX_HELD_BATCHES) decoder.timestamps.precision ??= 'ns';
  } while (lacksPrecision());

  const columns = decoder.columns ?? [];
  if (isRowCount(columns) && held.length > 0 && !isQuery(request.statement)) {
    await rest.return();
    return { kind: 'affected', rowCount: Number(valueAt(held[0].columns[0], columns[0].type, 0)) };
  }
  return { kind: 'rows', columns, precision: decoder.timestamps.precision ?? 'ms', batches: resumed(held, rest) };
}

function isRowCount(columns: readonly ResultColumn[]): boolean {
  return columns.length === 1 && columns[0].name === 'affected_rows';
}

async function* batchesOf(send: Send, request: Request, decoder: AnswerDecoder): AsyncGenerator<Batch, void> {
  const answer = send(request);
  try {
    for (let isDone = false; !isDone; ) {
      const piece = await answer.next();
      const batch = decoder.decode(piece.value);
      isDone = piece.done === true;
      if (isDone) decoder.finish();
      if (batch.rowCount > 0) yield batch;
    }
  } finally {
    await answer.return(Buffer.alloc(0));
  }
}

/** Not a generator, whose `return()` would do nothing before its first `next()`, and so leave the connection busy. */
function resumed(held: Batch[], rest: AsyncGenerator<Batch, void>): AsyncIterableIterator<Batch> {
  return {
    async next(): Promise<IteratorResult<Batch>> {
      const value = held.shift();
      return value === undefined ? rest.next() : { value };
    },
    return: () => rest.return(),
    [Symbol.asyncIterator](): AsyncIterableIterator<Batch> {
      return this;
    },
  };
}
