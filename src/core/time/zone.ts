import { LRUCache } from 'lru-cache';
import { FixedOffsetZone, IANAZone, type Zone as LuxonZone } from 'luxon';
import { SECONDS_PER_DAY } from './precision.js';

/** No zone changes its offset twice within a day, so a day has one offset or one change. */
interface DayOffsets {
  readonly before: number;
  readonly changesAt: number;
  readonly after: number;
}

/** No zone is further from UTC. */
export const MAX_OFFSET_HOURS = 14;

/** About 270 years of days for each zone in use. */
const MAX_CACHED_DAYS = 100_000;
/** The range of a JavaScript date, which the zone rules are asked with, less a margin. */
const MAX_SECONDS = 8.6e12;

/** Node also knows names that IANA does not, and takes BST for Bangladesh's. These are IANA's of three letters. */
const SHORT_NAMES = /^(?:CET|EET|EST|GMT|HST|MET|MST|PRC|ROC|ROK|UCT|UTC|WET)$/i;
const DOUBTFUL_NAMES = /^(?:[a-z]{3}$|SystemV\/|[^a-z])/i;
const MAX_SPELLINGS = 2000;

/** A time zone. All times are whole seconds: since 1970 in UTC, or, when "local", as if the wall clock were UTC. */
export class Zone {
  static readonly UTC = new Zone('UTC', FixedOffsetZone.utcInstance);
  /** By the name that Node prefers, in small letters. */
  static readonly #known = new Map<string, Zone>([['utc', Zone.UTC]]);
  static readonly #bySpelling = new LRUCache<string, Zone>({ max: MAX_SPELLINGS });

  /** The offset of a zone that never changes it. */
  readonly fixedOffset: number | undefined;
  readonly #rules: LuxonZone;
  readonly #days: Map<number, DayOffsets>;

  private constructor(
    readonly name: string,
    rules: LuxonZone,
    days = new Map<number, DayOffsets>(),
  ) {
    this.#days = days;
    this.#rules = rules;
    const neverChanges = rules.isUniversal || /^(etc\/.*|gmt|uct|zulu|universal)$/i.test(name);
    this.fixedOffset = neverChanges ? this.#askRules(0) : undefined;
  }

  /** An IANA zone such as `Europe/Berlin`, in any case, or one made by `Zone.fixed`. */
  static named(name: string): Zone | undefined {
    const zone = Zone.#known.get(name.toLowerCase()) ?? Zone.#bySpelling.get(name);
    if (zone !== undefined) return zone;
    const preferredName = preferredNameOf(name);
    if (preferredName === undefined) return undefined;

    const key = preferredName.toLowerCase();
    const preferred = Zone.#known.get(key) ?? new Zone(preferredName, IANAZone.create(preferredName));
    Zone.#known.set(key, preferred);
    if (key === name.toLowerCase()) return preferred;
    // Node cannot say how another name of a zone is spelled, so one caller's spelling must not become everyone's.
    const alias = new Zone(name, preferred.#rules, preferred.#days);
    Zone.#bySpelling.set(name, alias);
    return alias;
  }

  /** A zone that is always so many minutes east of UTC. It is named in the POSIX way: `UTC-8` is east. */
  static fixed(minutesEast: number): Zone {
    const name = FixedOffsetZone.instance(-minutesEast).name;
    const zone = Zone.#known.get(name.toLowerCase()) ?? new Zone(name, FixedOffsetZone.instance(minutesEast));
    Zone.#known.set(name.toLowerCase(), zone);
    return zone;
  }

  /** Seconds east of UTC at an instant. */
  offsetAt(seconds: number): number {
    if (this.fixedOffset !== undefined) return this.fixedOffset;
    const day = this.#dayOffsets(Math.floor(seconds / SECONDS_PER_DAY));
    return seconds < day.changesAt ? day.before : day.after;
  }

  /** The instant of a wall-clock time. A repeated time is its first occurrence; a skipped one moves forward. */
  instantOf(localSeconds: number): number {
    const earlier = this.offsetAt(localSeconds - SECONDS_PER_DAY);
    if (this.offsetAt(localSeconds - earlier) === earlier) return localSeconds - earlier;
    const later = this.offsetAt(localSeconds + SECONDS_PER_DAY);
    return localSeconds - (this.offsetAt(localSeconds - later) === later ? later : earlier);
  }

  #askRules(seconds: number): number {
    const inRange = Math.min(MAX_SECONDS, Math.max(-MAX_SECONDS, seconds));
    return Math.round(this.#rules.offset(inRange * 1000) * 60);
  }

  #dayOffsets(day: number): DayOffsets {
    let offsets = this.#days.get(day);
    if (offsets === undefined) {
      if (this.#days.size >= MAX_CACHED_DAYS) this.#days.clear();
      offsets = this.#findChange(day * SECONDS_PER_DAY, (day + 1) * SECONDS_PER_DAY);
      this.#days.set(day, offsets);
    }
    return offsets;
  }

  #findChange(start: number, end: number): DayOffsets {
    const [before, after] = [this.#askRules(start), this.#askRules(end)];
    let [low, high] = [start, end];
    while (before !== after && high - low > 1) {
      const middle = Math.floor((low + high) / 2);
      if (this.#askRules(middle) === before) low = middle;
      else high = middle;
    }
    return { before, changesAt: high, after };
  }
}

function preferredNameOf(name: string): string | undefined {
  if (DOUBTFUL_NAMES.test(name) && !SHORT_NAMES.test(name)) return undefined;
  try {
    return new Intl.DateTimeFormat('en-US', { timeZone: name }).resolvedOptions().timeZone;
  } catch {
    return undefined;
  }
}
