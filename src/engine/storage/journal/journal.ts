import fs from 'node:fs';
import { dirname, join } from 'node:path';
import type { Change } from '../../catalog/changes.js';
import { remove, syncPath } from '../disk.js';
import { encodeRecord, type Partner } from './record.js';

/** One file of a journal, named for its first record. */
export interface Segment {
  readonly path: string;
  lastSequence: number;
}

interface OpenSegment {
  readonly segment: Segment;
  readonly descriptor: number;
  size: number;
}

export const SEGMENT_NAME = /^journal-(\d{15})$/;

const segmentName = (firstSequence: number): string => `journal-${String(firstSequence).padStart(15, '0')}`;

/**
 * The statements of one database that are not yet in its file. An append is one synchronous write: once it returns,
 * the record survives the death of the process, and records lie in the order in which they were applied.
 */
export class Journal {
  private open: OpenSegment | undefined;
  private lastRecordSize = 0;
  private unsyncedFolders: Set<string>;
  private syncing: Promise<void> | undefined;
  /** The system forgets what a failed sync did not write, so only a flush makes these records safe. */
  private failure: { error: unknown; through: number } | undefined;
  /** The syncs of the statements that this journal shares with others. */
  private partnersSynced: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly folder: string,
    private segments: Segment[],
    public lastSequence: number,
    private syncedThrough: number,
  ) {
    this.unsyncedFolders = new Set([folder, dirname(folder)]);
  }

  /** Returns the size of the record. If it throws, the journal is as it was. */
  append(changes: readonly Change[], partners: readonly Partner[]): number {
    const sequence = this.lastSequence + 1;
    const record = encodeRecord({ sequence, syncedThrough: this.syncedThrough, partners }, changes);
    this.open ??= this.startSegment(sequence);
    const { descriptor, size, segment } = this.open;
    try {
      for (let done = 0; done < record.length; ) {
        done += fs.writeSync(descriptor, record, done, record.length - done, size + done);
      }
    } catch (error) {
      fs.ftruncateSync(descriptor, size);
      throw error;
    }
    this.open.size += record.length;
    this.lastRecordSize = record.length;
    this.lastSequence = sequence;
    segment.lastSequence = sequence;
    return record.length;
  }

  /** Takes back the record just appended. */
  retract(): void {
    if (this.open === undefined) return;
    this.open.size -= this.lastRecordSize;
    this.open.segment.lastSequence = --this.lastSequence;
    fs.ftruncateSync(this.open.descriptor, this.open.size);
  }

  /** Resolves once every record so far would survive a power cut. Callers at the same time share an fsync. */
  async sync(): Promise<void> {
    const [wanted, partnersSynced] = [this.lastSequence, this.partnersSynced];
    while (this.syncedThrough < wanted) {
      this.syncing ??= this.syncFiles().finally(() => {
        this.syncing = undefined;
      });
      await this.syncing;
    }
    await partnersSynced;
  }

  /** Recovery keeps a shared statement only if all its parts are there, so none counts as synced before all are. */
  static syncTogether(journals: readonly Journal[]): void {
    const synced = Promise.allSettled(journals.map((journal) => journal.sync()));
    for (const journal of journals) journal.partnersSynced = synced;
  }

  /** Ends the current segment. What it holds may be flushed once the result resolves. */
  seal(): Promise<unknown> {
    if (this.open) fs.closeSync(this.open.descriptor);
    this.open = undefined;
    return this.partnersSynced;
  }

  /** The records so far need no sync: they are in the database's file. */
  noteFlushed(sequence: number): void {
    this.syncedThrough = Math.max(this.syncedThrough, sequence);
  }

  /** Removes the sealed segments whose records are all flushed. */
  async discardThrough(sequence: number): Promise<void> {
    const isSpent = (segment: Segment): boolean => segment.lastSequence <= sequence && segment !== this.open?.segment;
    const spent = this.segments.filter(isSpent);
    this.segments = this.segments.filter((segment) => !isSpent(segment));
    await Promise.allSettled([this.syncing]);
    for (const segment of spent) await remove(segment.path);
  }

  /** For a database that is dropped: no sync touches the files after this. */
  async abandon(): Promise<void> {
    this.noteFlushed(this.lastSequence);
    await Promise.allSettled([this.syncing]);
  }

  private startSegment(firstSequence: number): OpenSegment {
    const segment = { path: join(this.folder, segmentName(firstSequence)), lastSequence: firstSequence - 1 };
    const descriptor = fs.openSync(segment.path, 'w');
    // A segment whose only record failed or was retracted has this name too.
    this.segments = [...this.segments.filter(({ path }) => path !== segment.path), segment];
    this.unsyncedFolders.add(this.folder);
    return { segment, descriptor, size: 0 };
  }

  private async syncFiles(): Promise<void> {
    if (this.failure && this.syncedThrough < this.failure.through) throw this.failure.error;
    const through = this.lastSequence;
    const folders = this.unsyncedFolders;
    this.unsyncedFolders = new Set();
    const files = this.segments.filter((segment) => segment.lastSequence > this.syncedThrough);
    try {
      for (const path of [...files.map((segment) => segment.path), ...folders]) await syncPath(path);
    } catch (error) {
      for (const folder of folders) this.unsyncedFolders.add(folder);
      this.failure = { error, through: this.lastSequence };
      throw error;
    }
    this.syncedThrough = Math.max(this.syncedThrough, through);
  }
}
