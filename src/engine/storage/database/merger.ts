import { type OpenSegment, type Segment, spanOf } from '../files/segment.js';
import { diskFull, freeBytes } from '../folder/disk.js';
import type { Edit } from '../manifest/file-set.js';
import type { ListedFile } from '../manifest/manifest.js';
import type { Version } from '../manifest/version.js';
import { bytesOf, chooseMerges, type Eagerness } from '../merge/policy.js';
import { REWRITE, type RewrittenTable } from '../merge/rewrite.js';
import { SURVEY } from '../merge/survey.js';
import { damageIn } from '../scan/source.js';
import type { Database } from './database.js';
import { rewrittenTable, withSegments, writeRowFile } from './rewriting.js';

/** A segment is rewritten for its own sake once this share of it is deleted, dropped or expired. */
const MAX_DEAD_SHARE = 0.15;
/** A file's segments are moved out once they are less than this share of it. */
const MIN_USED_SHARE = 0.5;
/** What a file has beside its segments. */
const FILE_OVERHEAD_BYTES = 16;
/** Encoded rows take about this many times as long to rewrite as buffered ones of the same size. */
const ENCODED_WEIGHT = 8;
/** Left on the disk beside a merge, for the journal. */
const MARGIN_BYTES = 8 * 1024 * 1024;

/** Keeps one database's segments few, and free of rows that nobody can read any more. */
export class Merger {
  /** The last removal that a survey has taken into account, and the segments that it saw. */
  private surveyedThrough = 0;
  private readonly surveyed = new WeakSet<OpenSegment>();
  private readonly wasteful = new WeakSet<OpenSegment>();
  /** The files in which a merge met damage. A removal may take the damaged rows away, so it clears them. */
  private readonly stuckFiles = new Set<string>();
  /** The last question whose answer was that there is nothing to merge. */
  private settled: { readonly version: Version; readonly eagerness: Eagerness } | undefined;

  constructor(private readonly database: Database) {}

  /** A flush that began before a removal may add its segments after the survey. */
  get needsSurvey(): boolean {
    const { lastRemoval } = this.database.contents;
    const isUnseen = (segment: OpenSegment): boolean => segment.sequence < lastRemoval && !this.surveyed.has(segment);
    return lastRemoval > this.surveyedThrough || this.database.files.current.segments.some(isUnseen);
  }

  /** Does one file's worth of merges. Resolves to whether there may be more. */
  async mergeSome(eagerness: Eagerness): Promise<boolean> {
    const { files } = this.database;
    if (this.settled?.version === files.current && this.settled.eagerness === eagerness) return false;
    const hasMerged = await this.inTurn(async (version) => {
      const merges = this.choose(version, eagerness);
      if (merges.length === 0) this.settled = { version, eagerness };
      else await this.merge(merges);
      return merges.length > 0;
    });
    return hasMerged ?? false;
  }

  /**
   * Finds how much of each segment is dead. Those that are wholly so go at once, and those that are worth it are left
   * for `mergeSome`. With `isThorough`, any dead row makes it worth it.
   */
  async survey(isThorough: boolean): Promise<void> {
    const { shared, contents, journal, files } = this.database;
    await this.inTurn(async (version) => {
      const { lastRemoval } = contents;
      const { lastSequence: sequence } = journal;
      const [oldestKept, { precision }] = [contents.oldestKept(), contents.catalog.definition];
      const segments = version.segments.filter((segment) => {
        return segment.sequence < lastRemoval || spanOf(segment, precision).from < oldestKept;
      });
      if (segments.length > 0) {
        const survey = { tables: this.liveTables(), segments };
        const deadShares = await shared.run(SURVEY, survey, bytesOf(segments), shared.merges);
        const verdicts = new Map<Segment, Segment | undefined>();
        segments.forEach((segment, index) => {
          const share = deadShares[index];
          const { listed } = segment;
          if (share === 1) verdicts.set(listed, undefined);
          else if (share === 0) verdicts.set(listed, { ...listed, sequence });
          else if (share !== undefined && (isThorough || share >= MAX_DEAD_SHARE)) this.wasteful.add(segment);
        });
        if (verdicts.size > 0) await files.change(() => this.replacing(verdicts));
      }
      for (const segment of segments) this.surveyed.add(segment);
      if (lastRemoval > this.surveyedThrough) this.stuckFiles.clear();
      this.surveyedThrough = lastRemoval;
      this.settled = undefined;
    });
  }

  private async inTurn<Result>(work: (version: Version) => Promise<Result>): Promise<Result | undefined> {
    const { database } = this;
    const result = await database.mergeTurns.run(async () => {
      if (database.isClosed) return undefined;
      const version = database.files.current.hold();
      return work(version).finally(() => version.release());
    });
    await database.tidy();
    return result;
  }

  private choose({ manifest, segments }: Version, eagerness: Eagerness): OpenSegment[][] {
    const unusedBytes = new Map(manifest.rowFiles.map(({ name, size }) => [name, size - FILE_OVERHEAD_BYTES]));
    for (const { file, bytes } of segments) unusedBytes.set(file, (unusedBytes.get(file) as number) - bytes);
    const allowedShare = eagerness === 'thorough' ? 0 : 1 - MIN_USED_SHARE;
    const sparse = manifest.rowFiles.filter(
      ({ name, size }) => (unusedBytes.get(name) as number) > allowedShare * size,
    );
    const sparseFiles = new Set(eagerness === 'busy' ? [] : sparse.map(({ name }) => name));
    return chooseMerges({
      segments,
      eagerness,
      isWasteful: (segment) => this.wasteful.has(segment) || sparseFiles.has(segment.file),
      isStuck: (segment) => this.stuckFiles.has(segment.file),
    });
  }

  private async merge(merged: readonly (readonly OpenSegment[])[]): Promise<void> {
    const { shared, journal, files, folder } = this.database;
    const bytes = bytesOf(merged.flat());
    if (freeBytes(folder.path) < bytes + MARGIN_BYTES) throw diskFull();
    const [tables, sequence] = [this.liveTables(), journal.lastSequence];
    try {
      await files.change(async (makeFile) => {
        const rows = await writeRowFile(makeFile, sequence, (descriptor) =>
          shared.run(REWRITE, { descriptor, tables, merged }, bytes * ENCODED_WEIGHT, shared.merges),
        );
        const byStretch = new Map(rows.segments.map((segment) => [segment.stretch, segment]));
        const verdicts = new Map<Segment, Segment | undefined>();
        for (const inputs of merged) {
          for (const input of inputs) verdicts.set(input.listed, undefined);
          verdicts.set(inputs[0].listed, byStretch.get(inputs[0].stretch));
        }
        shared.totals.merges++;
        shared.totals.rowsOverwritten += rows.overwrittenCount;
        return this.replacing(verdicts, rows.file);
      });
    } catch (error) {
      const file = damageIn(error)?.file ?? (error as { file?: string }).file;
      if (file !== undefined) this.stuckFiles.add(file);
      shared.noteDamage(error);
      throw error;
    }
  }

  /** Puts other segments, or none, in the places of some. */
  private async replacing(verdicts: ReadonlyMap<Segment, Segment | undefined>, added?: ListedFile): Promise<Edit> {
    const { database } = this;
    // What is left out was removed by statements that a power cut must not take back.
    await database.journal.sync();
    return {
      manifest(current) {
        const segments = current.segments.flatMap((segment) =>
          verdicts.has(segment) ? (verdicts.get(segment) ?? []) : segment,
        );
        return withSegments(current, segments, added);
      },
      afterwards: () => database.noteNewVersion(),
    };
  }

  private liveTables(): RewrittenTable[] {
    const { contents } = this.database;
    const from = contents.oldestKept();
    return Array.from(contents.catalog.tables(), (table) => {
      const subtableIds = contents.catalog.subtablesOf(table.id).ids;
      return rewrittenTable(contents, table, { subtableIds, buffers: [], from });
    });
  }
}
