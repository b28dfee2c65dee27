import { randomUUID } from 'node:crypto';
import { SqlError } from '../../../core/errors.js';
import { isTemporary } from '../../../core/failure-kinds.js';
import type { Metric } from '../../../sql/nsdb/metric.js';
import { type Plan, planSelect } from '../../../sql/nsdb/plan.js';
import { narrowed, type Select } from '../../../sql/nsdb/statement-tree.js';
import type { Destination } from '../../destination/destination.js';
import { recordOf, spellRecord } from '../records.js';
import type { QueryRequest } from '../requests.js';
import { recordFields, select } from '../select.js';
import { matchingRows } from './matching.js';
import type { NewRows } from './new-rows.js';

export const MIN_REFRESH_MS = 100;
/** The most characters that a socket's subscriptions hold back together, and the longest result. */
export const MAX_HELD_LENGTH = 16 * 1024 * 1024;
/** What one of `retention_size` stands for. */
const RECORDS_PER_MESSAGE = 1000;

/** What a socket's URL asks of its subscriptions. */
export interface Pace {
  readonly refreshMs: number;
  readonly retentionSize: number;
}

/** A subscription's socket. */
export interface Outlet {
  readonly pace: Pace;
  /** Whether the client has yet to read an earlier message. */
  readonly isBehind: boolean;
  /** How many more characters its subscriptions may hold back, together. */
  room: number;
  send(message: string): void;
  refuse(request: QueryRequest, error: unknown, quid: string): void;
}

/** What a feed found since its last round. */
export interface Round {
  readonly metric: Metric;
  readonly newRows: readonly NewRows[];
  readonly dropped: number;
  readonly now: bigint;
  readonly destination: Destination;
  /** What was worked out for one subscription serves all that ask the same. */
  readonly updates: Map<string, Update>;
}

interface Update {
  /** In JSON, with commas between. */
  readonly records: string;
  readonly count: number;
  /** The rows that matched, but found no room. */
  readonly dropped: number;
}

/** One live query. It holds a bounded number of records back until its period is over and its client has caught up. */
export class Subscription {
  readonly quid = randomUUID();
  readonly #ending = new AbortController();
  readonly #key: string;
  #held = { pieces: [] as string[], count: 0, length: 0, dropped: 0 };
  #isStarted = false;
  #lastSentAt = 0;
  /** For an aggregate: whether a row has come that its last answer lacks. */
  #isStale = false;
  /** For GROUP BY INTERVAL: the end of the last interval that was sent. */
  #intervalEnd = BigInt(Date.now());

  constructor(
    private readonly request: QueryRequest,
    private readonly query: Select,
    private readonly outlet: Outlet,
  ) {
    this.#key = JSON.stringify(query, (_, value) => (typeof value === 'bigint' ? String(value) : value));
  }

  get ended(): AbortSignal {
    return this.#ending.signal;
  }

  get lastSentAt(): number {
    return this.#lastSentAt;
  }

  /** Sends the current result. Rows written since the subscription joined its feed follow, even if the result has them. */
  async start(metric: Metric, destination: Destination): Promise<void> {
    const { db, namespace, queryString } = this.request;
    const { records } = await this.#result(planSelect(this.query, metric, this.#intervalEnd), destination);
    this.#send({ db, namespace, metric: this.request.metric, queryString, quid: this.quid }, records);
    this.#isStarted = true;
  }

  end(): void {
    this.#takeHeld();
    this.#ending.abort();
  }

  /** Whether it needs a round even if nothing was written. */
  isDue(now: bigint): boolean {
    const length = this.#intervalLength;
    return length === undefined ? this.#isStale && this.#maySend : now >= this.#intervalEnd + length;
  }

  /** Takes what concerns it of the writes after the one numbered `since`. */
  async take(round: Round, since: number): Promise<void> {
    if (this.ended.aborted) return;
    try {
      const plan = planSelect(this.query, round.metric, round.now);
      const newRows = round.newRows.filter(({ serial }) => serial > since);
      if (plan.kind === 'byInterval') await this.#takeIntervals(round, plan.length);
      else if (plan.kind === 'records') this.#takeRecords(round, plan, newRows);
      else await this.#takeResult(round, plan, newRows);
    } catch (error) {
      this.fail(error, 0);
    }
  }

  /** Ends the subscription, unless the failure is one that passes. */
  fail(error: unknown, missedRows: number): void {
    if (this.ended.aborted) return;
    if (isTemporary(error)) {
      this.#held.dropped += missedRows;
      return;
    }
    this.end();
    this.outlet.refuse(this.request, error, this.quid);
  }

  sendIfDue(): void {
    if (!this.#maySend || (this.#held.pieces.length === 0 && this.#held.dropped === 0)) return;
    const { pieces, dropped } = this.#takeHeld();
    const { db, namespace, metric } = this.request;
    this.#send({ quid: this.quid, db, namespace, metric, dropped: dropped || undefined }, pieces.join(','));
  }

  get #intervalLength(): bigint | undefined {
    const { groupBy } = this.query;
    return groupBy && 'interval' in groupBy ? groupBy.interval.ms : undefined;
  }

  get #maySend(): boolean {
    const { pace, isBehind } = this.outlet;
    return this.#isStarted && !isBehind && performance.now() - this.#lastSentAt >= pace.refreshMs;
  }

  get #recordRoom(): number {
    return this.outlet.room > 0 ? this.outlet.pace.retentionSize * RECORDS_PER_MESSAGE - this.#held.count : 0;
  }

  #takeRecords(round: Round, plan: Plan & { kind: 'records' }, newRows: readonly NewRows[]): void {
    const room = this.#recordRoom;
    const key = `${newRows.length} ${room} ${this.#key}`;
    const update = round.updates.get(key) ?? matchingRecords(plan, newRows, room, this.outlet.room);
    round.updates.set(key, update);
    this.#held.dropped += round.dropped;
    this.#hold(update);
  }

  /** An aggregate is computed anew, and only when the answer can go out at once. */
  async #takeResult(round: Round, plan: Plan, newRows: readonly NewRows[]): Promise<void> {
    const matches = (rows: NewRows): boolean => matchingRows(plan.predicate, rows).length > 0;
    this.#isStale ||= round.dropped > 0 || newRows.some(matches);
    if (!this.#isStale || !this.#maySend) return;
    const update = round.updates.get(this.#key) ?? (await this.#result(plan, round.destination));
    round.updates.set(this.#key, update);
    this.#isStale = false;
    this.#hold(update);
  }

  async #takeIntervals({ metric, now, destination }: Round, length: bigint): Promise<void> {
    const count = (now - this.#intervalEnd) / length;
    if (count <= 0n) return;
    const [start, end] = [this.#intervalEnd, this.#intervalEnd + count * length];
    const [from, to] = [start + 1n, end].map((ms) => ({ kind: 'number', text: String(ms) }) as const);
    const unbounded = { ...this.query, orderBy: undefined, since: undefined, limit: undefined };
    const query = narrowed(unbounded, [{ kind: 'range', field: 'timestamp', from, to }]);
    const update = await this.#result(planSelect(query, metric, end), destination);
    this.#intervalEnd = end;
    this.#hold(update);
  }

  async #result(plan: Plan, destination: Destination): Promise<Update> {
    const records: string[] = [];
    let length = 0;
    for await (const page of select(plan, destination)) {
      for (const record of page.map((parts) => spellRecord(parts, true))) {
        records.push(record);
        length += record.length;
      }
      if (length > MAX_HELD_LENGTH) {
        throw new SqlError('invalidOperation', 'the result is too large for a message: add LIMIT');
      }
    }
    return { records: records.join(','), count: records.length, dropped: 0 };
  }

  #hold({ records, count, dropped }: Update): void {
    const held = this.#held;
    const fits = this.#recordRoom > 0 && !this.ended.aborted;
    held.dropped += fits ? dropped : dropped + count;
    if (count === 0 || !fits) return;
    held.pieces.push(records);
    held.count += count;
    held.length += records.length;
    this.outlet.room -= records.length;
  }

  #takeHeld(): { pieces: string[]; dropped: number } {
    const held = this.#held;
    this.#held = { pieces: [], count: 0, length: 0, dropped: 0 };
    this.outlet.room += held.length;
    return held;
  }

  #send(head: object, records: string): void {
    this.#lastSentAt = performance.now();
    this.outlet.send(`${JSON.stringify(head).slice(0, -1)},"records":[${records}]}`);
  }
}

function matchingRecords(
  plan: Plan & { kind: 'records' },
  newRows: readonly NewRows[],
  maxCount: number,
  maxLength: number,
): Update {
  const fields = recordFields(plan, plan.labels);
  const records: string[] = [];
  let [length, dropped] = [0, 0];
  for (const ofWrite of newRows) {
    const rows = matchingRows(plan.predicate, ofWrite);
    const readers = fields.map(ofWrite.cellsOf);
    let index = 0;
    for (; index < rows.length && records.length < maxCount && length < maxLength; index++) {
      const cells = readers.map((cellAt) => cellAt(rows[index]));
      const record = spellRecord(recordOf(fields, cells, plan.metric), true);
      records.push(record);
      length += record.length;
    }
    dropped += rows.length - index;
  }
  return { records: records.join(','), count: records.length, dropped };
}
