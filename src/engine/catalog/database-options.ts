import { notSupported, SqlError } from '../../core/errors.js';
import type { Precision } from '../../core/time/precision.js';
import type { DatabaseOption } from '../../sql/parse/statement-tree.js';
import type { DatabaseDefinition } from './definitions.js';

// TDengine's database options: their defaults, their ranges and how they are shown. Lengths of time are in minutes.

type OptionValue = string | number;
type Given = DatabaseOption['values'][number];

interface OptionRule {
  readonly default: OptionValue;
  read(option: DatabaseOption): OptionValue;
  show?(value: OptionValue): string;
}

const HOUR = 60;
const DAY = 24 * HOUR;
const MINUTES_PER_UNIT: Readonly<Partial<Record<string, number>>> = { m: 1, h: HOUR, d: DAY };
const MAX_INT = 2 ** 31 - 1;
const MAX_KEEP = 365_000 * DAY;
/** As far back as 64 bits of nanoseconds reach. */
const MAX_NANOSECOND_KEEP = 106_580 * DAY;
const KEEP_TIERS = 3;
const MIN_DURATIONS_IN_KEEP = 3;
const MIN_COMPACT_INTERVAL = 10;
const MAX_NAME_AFFIX = 191;

const RULES = {
  buffer: count(256, 3, 16_384),
  cachesize: count(1, 1, 65_536),
  cachemodel: choice('none', 'last_row', 'last_value', 'both'),
  comp: count(2, 0, 2),
  duration: period(10 * DAY, HOUR, 3650 * DAY),
  wal_fsync_period: count(3000, 0, 180_000),
  maxrows: count(4096, 200, 10_000_000),
  minrows: count(100, 10, 1_000_000),
  stt_trigger: count(2, 1, 16),
  keep: { default: new Array(KEEP_TIERS).fill(3650 * DAY).join(), read: readKeep, show: spellPeriods },
  pages: count(256, 64, MAX_INT - 1),
  pagesize: count(4, 1, 16_384),
  precision: choice('ms', 'us', 'ns'),
  replica: count(1, 1, 3),
  wal_level: count(1, 0, 2),
  vgroups: count(2, 1, 1024),
  single_stable: count(0, 0, 1),
  table_prefix: count(0, -MAX_NAME_AFFIX, MAX_NAME_AFFIX),
  table_suffix: count(0, -MAX_NAME_AFFIX, MAX_NAME_AFFIX),
  tsdb_pagesize: count(4, 1, 16_384),
  wal_retention_period: count(3600, -1, MAX_INT),
  wal_retention_size: count(0, -1, MAX_INT),
  keep_time_offset: hours(),
  encrypt_algorithm: choice('none', 'sm4'),
  s3_chunkpages: count(131_072, 131_072, 1_048_576),
  s3_keeplocal: { ...period(365 * DAY, DAY, MAX_KEEP), show: (minutes) => `${minutes}m` },
  s3_compact: count(1, 0, 1),
  compact_interval: period(0, 0, MAX_KEEP),
  compact_time_range: { default: '0,0', read: readCompactRange, show: spellPeriods },
  compact_time_offset: { ...hours(), show: (value) => `${value}h` },
  schemaless: count(0, 0, 1),
  wal_roll_period: count(0, 0, MAX_INT),
  wal_segment_size: count(0, 0, MAX_INT),
} as const satisfies Record<string, OptionRule>;

export type OptionName = keyof typeof RULES;
type Options = Readonly<Record<OptionName, OptionValue>>;

const OPTION_NAMES = Object.keys(RULES) as OptionName[];
const NEVER_SHOWN: readonly OptionName[] = ['schemaless', 'wal_roll_period', 'wal_segment_size'];
const QUOTED: readonly OptionName[] = ['cachemodel', 'precision', 'encrypt_algorithm'];

export type DatabaseSettings = Omit<DatabaseDefinition, 'name' | 'createdAt' | 'ownerId'>;

/** The settings of `before`, or the defaults, with the given options applied. */
export function applyOptions(given: readonly DatabaseOption[], before?: DatabaseSettings): DatabaseSettings {
  const options = { ...optionsOf(before) };
  for (const option of given) options[option.name as OptionName] = RULES[option.name as OptionName].read(option);
  checkTogether(options);
  const { precision, wal_level, wal_fsync_period, ...otherOptions } = options;
  return {
    precision: precision as Precision,
    keepMinutes: Math.max(...numbersOf(options.keep)),
    walLevel: Number(wal_level),
    walFsyncPeriodMs: Number(wal_fsync_period),
    otherOptions,
  };
}

/** Each option as `ins_databases` shows it. */
export function shownOptions(settings: DatabaseSettings): Options {
  const options = optionsOf(settings);
  const shown = (name: OptionName, rule: OptionRule): OptionValue => rule.show?.(options[name]) ?? options[name];
  return Object.fromEntries(OPTION_NAMES.map((name) => [name, shown(name, RULES[name])])) as Options;
}

/** The options as CREATE DATABASE takes them. */
export function spellOptions(settings: DatabaseSettings): string {
  const shown = shownOptions(settings);
  return OPTION_NAMES.filter((name) => !NEVER_SHOWN.includes(name))
    .map((name) => `${name.toUpperCase()} ${QUOTED.includes(name) ? `'${shown[name]}'` : shown[name]}`)
    .join(' ');
}

function optionsOf(settings: DatabaseSettings | undefined): Options {
  const defaults = Object.fromEntries(OPTION_NAMES.map((name) => [name, RULES[name].default])) as Options;
  if (settings === undefined) return defaults;
  const { precision, walLevel, walFsyncPeriodMs, otherOptions } = settings;
  return { ...defaults, ...otherOptions, precision, wal_level: walLevel, wal_fsync_period: walFsyncPeriodMs };
}

function checkTogether(options: Options): void {
  const keep = numbersOf(options.keep);
  const duration = Number(options.duration);
  if (options.precision === 'ns' && Math.max(...keep) > MAX_NANOSECOND_KEEP) {
    throw new SqlError('invalidOption', `with PRECISION 'ns', KEEP is at most ${spellPeriod(MAX_NANOSECOND_KEEP)}`);
  }
  if (keep[0] < MIN_DURATIONS_IN_KEEP * duration) {
    const rule = `KEEP ${spellPeriod(keep[0])} must be at least three times DURATION ${spellPeriod(duration)}`;
    throw new SqlError('invalidOption', `${rule}: raise KEEP, or create the database with a shorter DURATION`);
  }
  if (Number(options.s3_keeplocal) < MIN_DURATIONS_IN_KEEP * duration) {
    const local = spellPeriod(Number(options.s3_keeplocal));
    const message = `S3_KEEPLOCAL ${local} must be at least three times DURATION ${spellPeriod(duration)}`;
    throw new SqlError('invalidOption', message);
  }
  const [prefix, suffix] = [Number(options.table_prefix), Number(options.table_suffix)];
  if (prefix * suffix < 0 || Math.abs(prefix + suffix) > MAX_NAME_AFFIX) {
    const message = `TABLE_PREFIX and TABLE_SUFFIX have one sign, and add up to at most ${MAX_NAME_AFFIX}`;
    throw new SqlError('invalidOption', message);
  }
  if (options.compact_interval !== 0 && Number(options.compact_interval) < MIN_COMPACT_INTERVAL) {
    throw new SqlError('invalidOption', `COMPACT_INTERVAL is 0, or at least ${spellPeriod(MIN_COMPACT_INTERVAL)}`);
  }
  if (options.minrows > options.maxrows) {
    throw new SqlError('invalidDatabaseOptions', `MINROWS ${options.minrows} is above MAXROWS ${options.maxrows}`);
  }
  if (options.replica !== 1) throw notSupported('keeping more than one REPLICA');
  if (options.encrypt_algorithm !== 'none') throw notSupported('encryption at rest');
}

function count(byDefault: number, min: number, max: number): OptionRule {
  return { default: byDefault, read: (option) => within(option, Number(option.values[0]), min, max, String) };
}

function period(byDefault: number, min: number, max: number): OptionRule {
  return {
    default: byDefault,
    read: (option) => within(option, minutesOf(option, option.values[0]), min, max, spellPeriod),
    show: spellPeriods,
  };
}

function hours(): OptionRule {
  return {
    default: 0,
    read: (option) => {
      const [given] = option.values;
      if (typeof given === 'object' && given.unit !== 'h') throw refusal(option, 'is in hours, as in 2 or 2h');
      return within(option, Number(typeof given === 'object' ? given.count : given), 0, 23, String);
    },
  };
}

/** The first is the default. */
function choice(...choices: readonly string[]): OptionRule {
  return {
    default: choices[0],
    read: (option) => {
      const value = String(option.values[0]).toLowerCase() || choices[0];
      if (choices.includes(value)) return value;
      throw refusal(option, `is one of ${choices.map((allowed) => `'${allowed}'`).join(', ')}`);
    },
  };
}

/** One length for each of TDengine's storage tiers. The last one given stands for those left out. */
function readKeep(option: DatabaseOption): string {
  if (option.values.length > KEEP_TIERS) throw refusal(option, `takes at most ${KEEP_TIERS} lengths`);
  const tiers = option.values.map((given) => within(option, minutesOf(option, given), DAY, MAX_KEEP, spellPeriod));
  if (tiers.some((minutes, tier) => minutes < tiers[tier - 1])) {
    throw refusal(option, 'takes its shortest length first');
  }
  return Array.from({ length: KEEP_TIERS }, (_, tier) => tiers[Math.min(tier, tiers.length - 1)]).join();
}

function readCompactRange(option: DatabaseOption): string {
  const ends = option.values.map((given) => within(option, minutesOf(option, given), -MAX_KEEP, 0, spellPeriod));
  if (ends.length !== 2 || ends[0] > ends[1]) throw refusal(option, 'takes a start and an end, as in -60d,-30d');
  return ends.join();
}

/** A bare number is days. */
function minutesOf(option: DatabaseOption, given: Given): number {
  if (typeof given !== 'object') return Number(given) * DAY;
  const minutes = MINUTES_PER_UNIT[given.unit];
  if (minutes === undefined) throw refusal(option, `is in minutes (m), hours (h) or days (d), not in ${given.unit}`);
  return Number(given.count) * minutes;
}

function within(option: DatabaseOption, value: number, min: number, max: number, spell: (n: number) => string): number {
  if (value >= min && value <= max) return value;
  throw refusal(option, `is from ${spell(min)} to ${spell(max)}, not ${spell(value)}`);
}

function refusal({ name, span }: DatabaseOption, rule: string): SqlError {
  return new SqlError('invalidOption', `${name.toUpperCase()} ${rule}`, span.start);
}

function numbersOf(list: OptionValue): number[] {
  return String(list).split(',').map(Number);
}

function spellPeriods(list: OptionValue): string {
  return numbersOf(list).map(spellPeriod).join();
}

/** In the largest unit that divides it. */
function spellPeriod(minutes: number): string {
  if (minutes % DAY === 0) return `${minutes / DAY}d`;
  return minutes % HOUR === 0 ? `${minutes / HOUR}h` : `${minutes}m`;
}
