import { RE2JS } from 're2js';
import { valueAt } from '../../core/batch.js';
import { SqlError } from '../../core/errors.js';
import { isMissingTable } from '../../core/failure-kinds.js';
import { convertPrecision } from '../../core/time/precision.js';
import { quoteString } from '../../sql/names.js';
import { badParameter } from '../collectors/http.js';
import { type Destination, qualifiedName, resultOf, rowsOf } from '../destination/destination.js';
import type { Labels, Matcher, Query, TimeSeries } from './messages.js';
import { METRICS_TABLE } from './remote-write.js';

/** An answer is one message, built in memory at some 60 bytes a sample. */
const MAX_SAMPLES = 5_000_000;
/** Keeps a statement well under its megabyte. */
const SUBTABLES_PER_STATEMENT = 4000;
const MAX_PATTERN_LENGTH = 16_384;
/** Prometheus asks for all of time with the ends of 64 bits. Every precision can spell these. */
const [EARLIEST, LATEST] = [Date.UTC(1700, 0), Date.UTC(2262, 0)];

interface FoundSeries extends TimeSeries {
  readonly timestamps: number[];
  readonly values: number[];
}

/** The series that match each query, with their samples in order of time. */
export async function readSamples(queries: readonly Query[], source: Destination): Promise<TimeSeries[][]> {
  const results: TimeSeries[][] = [];
  let room = MAX_SAMPLES;
  for (const query of queries) {
    const found = await findSeries(query.matchers, source);
    const names = [...found.keys()];
    for (let first = 0; first < names.length; first += SUBTABLES_PER_STATEMENT) {
      const statement = samplesStatement(query, names.slice(first, first + SUBTABLES_PER_STATEMENT), source);
      room -= await addSamples(statement, found, room, source);
    }
    results.push([...found.values()].filter((series) => series.values.length > 0));
  }
  return results;
}

/** By subtable. SQL narrows the search, but only Prometheus's rules decide: they differ on patterns and absent labels. */
async function findSeries(matchers: readonly Matcher[], source: Destination): Promise<Map<string, FoundSeries>> {
  const tests = matchers.map(testOf);
  const conditions = matchers.filter(isPlainEquality).map(({ name, value }) => `labels->'${name}' = '${value}'`);
  const where = conditions.length === 0 ? '' : `WHERE ${conditions.join(' AND ')}`;
  const statement = `SELECT TAGS tbname, labels FROM ${qualifiedName(source, METRICS_TABLE)} ${where}`;
  const rows = await rowsOf(source, statement).catch((error: unknown) => {
    if (isMissingTable(error)) return [];
    throw error;
  });

  const found = new Map<string, FoundSeries>();
  for (const [subtable, json] of rows) {
    const members = Object.entries(JSON.parse(String(json)) ?? {});
    const labels: Labels = members
      .map(([name, value]) => [name, String(value)] as const)
      .sort(([a], [b]) => (a < b ? -1 : 1));
    if (tests.every((test) => test(labels))) found.set(String(subtable), { labels, timestamps: [], values: [] });
  }
  return found;
}

/** Such a matcher means the same in SQL, and needs no escapes there. */
function isPlainEquality({ operator, name, value }: Matcher): boolean {
  return operator === '=' && /^\w{1,256}$/.test(name) && /^[\w.:/-]{1,256}$/.test(value);
}

/** A label that a series lacks is the empty string, and a pattern must match all of a value. */
function testOf({ operator, name, value }: Matcher): (labels: Labels) => boolean {
  const pattern = operator === '=~' || operator === '!~' ? compile(value) : undefined;
  const isNegated = operator.startsWith('!');
  return (labels) => {
    const text = labels.find(([candidate]) => candidate === name)?.[1] ?? '';
    return (pattern?.matches(text) ?? text === value) !== isNegated;
  };
}

function compile(pattern: string): RE2JS {
  if (pattern.length > MAX_PATTERN_LENGTH) throw badParameter(`a pattern has at most ${MAX_PATTERN_LENGTH} characters`);
  try {
    return RE2JS.compile(pattern, RE2JS.DOTALL);
  } catch (error) {
    throw new SqlError('invalidRegex', (error as Error).message);
  }
}

function samplesStatement({ from, to }: Query, subtables: readonly string[], source: Destination): string {
  const spell = (ms: number): string => `'${new Date(Math.min(LATEST, Math.max(EARLIEST, ms))).toISOString()}'`;
  const names = subtables.map(quoteString);
  const conditions = `tbname IN (${names.join()}) AND ts >= ${spell(from)} AND ts < ${spell(to + 1)}`;
  return `SELECT tbname, ts, v FROM ${qualifiedName(source, METRICS_TABLE)} WHERE ${conditions} ORDER BY ts`;
}

async function addSamples(
  statement: string,
  found: ReadonlyMap<string, FoundSeries>,
  room: number,
  source: Destination,
): Promise<number> {
  const result = await resultOf(source, statement);
  let count = 0;
  for await (const { rowCount, columns } of result.batches) {
    count += rowCount;
    if (count > room) {
      throw badParameter(`a read gives at most ${MAX_SAMPLES} samples; ask for fewer series or less time`);
    }
    for (let row = 0; row < rowCount; row++) {
      const [subtable, ticks, value] = columns.map((vector, index) => valueAt(vector, result.columns[index].type, row));
      const series = found.get(String(subtable));
      series?.timestamps.push(Number(convertPrecision(ticks as bigint, result.precision, 'ms')));
      series?.values.push(value === null ? Number.NaN : Number(value));
    }
  }
  return count;
}
