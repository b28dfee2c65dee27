import fs from 'node:fs';
import { basename, join } from 'node:path';
import type { Log } from '../../../core/log.js';
import { remove, syncFile, syncFolder, writeDurably } from '../folder/disk.js';
import { Journal, SEGMENT_NAME, type Segment } from './journal.js';
import { isConfirmation, type JournalRecord, recordAt, scavengeRecords } from './record.js';

interface SegmentBytes {
  readonly path: string;
  readonly bytes: Buffer;
}

interface FoundRecord extends JournalRecord {
  readonly segment: SegmentBytes;
  readonly end: number;
}

/** A journal as it was found at the start: an unbroken run of records, and perhaps a tail that a crash left. */
export class FoundJournal {
  /** The records that follow those in the database's files. */
  readonly records: FoundRecord[] = [];
  /** The databases with which it shares a statement that was not confirmed, whether that is kept or given up. */
  readonly unsettledPartners = new Set<number>();
  private confirmedThrough = 0;

  private constructor(
    private readonly folder: string,
    private readonly flushedThrough: number,
    private readonly segments: readonly SegmentBytes[],
    private readonly spentPaths: readonly string[],
  ) {}

  /** Changes nothing on the disk. Throws if a record is lost that no crash can account for. */
  static async read(folder: string, flushedThrough: number): Promise<FoundJournal> {
    const segments: SegmentBytes[] = [];
    const spentPaths: string[] = [];
    for (const name of (await fs.promises.readdir(folder)).sort()) {
      const firstSequence = SEGMENT_NAME.exec(name)?.[1];
      if (firstSequence === undefined) continue;
      const path = join(folder, name);
      // A flush always takes whole segments.
      if (Number(firstSequence) <= flushedThrough) spentPaths.push(path);
      else segments.push({ path, bytes: await fs.promises.readFile(path) });
    }
    const found = new FoundJournal(folder, flushedThrough, segments, spentPaths);
    found.readRecords();
    found.checkTail();
    found.readConfirmations();
    return found;
  }

  get lastSequence(): number {
    return this.flushedThrough + this.records.length;
  }

  /** Gives up the records from the first unconfirmed one that `isLost` picks. Returns whether there was one. */
  cutAt(isLost: (record: JournalRecord) => boolean): boolean {
    const index = this.records.findIndex((record) => record.sequence > this.confirmedThrough && isLost(record));
    if (index >= 0) this.records.length = index;
    return index >= 0;
  }

  /** Moves all that follows the last record to files of its own, so that the journal can go on from there. */
  async repair(log: Log): Promise<Journal> {
    const kept: Segment[] = [];
    for (const segment of this.segments.toReversed()) {
      const last = this.lastRecordIn(segment);
      await this.trim(segment, last?.end ?? 0, log);
      if (last) kept.unshift({ path: segment.path, lastSequence: last.sequence });
    }
    const spent = this.spentPaths.map((path) => ({ path, lastSequence: this.flushedThrough }));
    return new Journal(this.folder, [...spent, ...kept], this.lastSequence, this.flushedThrough, log);
  }

  private readRecords(): void {
    for (const segment of this.segments) {
      for (let offset = 0; ; ) {
        const record = recordAt(segment.bytes, offset);
        if (record?.sequence !== this.lastSequence + 1) break;
        offset += record.size;
        this.records.push({ ...record, segment, end: offset });
      }
    }
  }

  private readConfirmations(): void {
    this.confirmedThrough = this.records.findLast(isConfirmation)?.syncedThrough ?? 0;
    for (const { sequence, partners } of this.records) {
      if (sequence > this.confirmedThrough)
        for (const { databaseId } of partners) this.unsettledPartners.add(databaseId);
    }
  }

  /** A power cut may lose any unsynced record and spare later ones, but never one that a later one knew was synced. */
  private checkTail(): void {
    for (const segment of this.segments) {
      for (const record of scavengeRecords(segment.bytes.subarray(this.lastRecordIn(segment)?.end ?? 0))) {
        if (record.syncedThrough <= this.lastSequence) continue;
        const where = `before record ${record.sequence} of ${basename(segment.path)}`;
        throw new Error(`record ${this.lastSequence + 1} of its journal is missing or unreadable, ${where}`);
      }
    }
  }

  private lastRecordIn(segment: SegmentBytes): FoundRecord | undefined {
    return this.records.findLast((record) => record.segment === segment);
  }

  private async trim({ path, bytes }: SegmentBytes, end: number, log: Log): Promise<void> {
    if (end < bytes.length) {
      const details = { journal: path, offset: end, bytes: bytes.length - end };
      const setAsideAs = `${path}.torn-${Date.now()}`;
      try {
        await writeDurably(setAsideAs, bytes.subarray(end));
        log.warn({ ...details, setAsideAs }, 'Set aside the torn end of a journal');
      } catch (error) {
        // A full disk must not keep the server from starting.
        log.warn({ ...details, error }, 'Dropped the torn end of a journal, which could not be set aside');
      }
    }
    if (end === 0) {
      await remove(path);
      await syncFolder(this.folder);
    } else if (end < bytes.length) {
      await fs.promises.truncate(path, end);
      await syncFile(path);
    }
  }
}

/**
 * Gives up each statement that spans databases but did not reach all their journals, and what followed it. One that
 * was confirmed did reach them: the database that lacks it was put back from a backup.
 */
export function dropIncompleteStatements(journals: ReadonlyMap<number, FoundJournal>): void {
  // A database that is dropped or damaged cannot say, and is taken to have had its part.
  const isIncomplete = (record: JournalRecord): boolean =>
    record.partners.some(({ databaseId, sequence }) => (journals.get(databaseId)?.lastSequence ?? sequence) < sequence);
  while ([...journals.values()].some((journal) => journal.cutAt(isIncomplete)));
}
