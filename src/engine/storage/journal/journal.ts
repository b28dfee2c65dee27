import fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { Log } from '../../../core/log.js';
import type { Change } from '../../catalog/changes.js';
import { remove, syncFile, syncFolder } from '../folder/disk.js';
import { encodeRecord, type Partner, recordAt } from './record.js';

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

/**
 * The statements of one database that are not yet in its files. An append is one synchronous write: once it returns,
 * the record survives the death of the process, and records lie in the order in which they were applied.
 */
export class Journal {
  private open: OpenSegment | undefined;
  private lastRecordSize = 0;
  private isClosed = false;
  private unsyncedFolders: Set<string>;
  private syncing: Promise<void> | undefined;
  /**
   * The system goes on showing what a failed sync did not write, and no later sync writes it. That may also have
   * happened to the process before this one.
   */
  private mustRewrite: boolean;
  /** The last shared statement whose confirmation is not written yet. */
  private owedConfirmation: number | undefined;
  /** Until its statements that span databases are confirmed, no later one may be acknowledged, or flushed. */
  confirming: Promise<unknown> | undefined;

  constructor(
    private readonly folder: string,
    private segments: Segment[],
    public lastSequence: number,
    private syncedThrough: number,
    private readonly log: Log,
  ) {
    this.mustRewrite = lastSequence > syncedThrough;
    this.unsyncedFolders = new Set([folder, dirname(folder)]);
  }

  /** Returns the size of the record. If it throws, the journal is as it was. */
  append(changes: readonly Change[], partners: readonly Partner[], syncedThrough = this.syncedThrough): number {
    const sequence = this.lastSequence + 1;
    const record = encodeRecord({ sequence, syncedThrough, partners }, changes);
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

  /** Takes back the record just appended, for good: another statement will have its place in the other journals. */
  retract(): void {
    if (this.open === undefined) return;
    this.open.size -= this.lastRecordSize;
    this.open.segment.lastSequence = --this.lastSequence;
    fs.ftruncateSync(this.open.descriptor, this.open.size);
    try {
      fs.fsyncSync(this.open.descriptor);
    } catch (error) {
      this.mustRewrite = true;
      throw error;
    }
  }

  /** Resolves once every record so far would survive a power cut. Callers at the same time share an fsync. */
  async sync(): Promise<void> {
    await this.confirming;
    const isOwing = this.owedConfirmation !== undefined;
    await this.syncOwn();
    if (!isOwing) return;
    // Without the confirmation, a loss in another database could take the records that follow a shared one.
    this.confirm();
    await this.syncOwn();
  }

  /**
   * Recovery keeps a shared statement if all its parts are there, or if a confirmation says that they were. So once all
   * are synced, each journal gets one. A journal that cannot be synced does not hold the others back.
   */
  static confirmTogether(journals: readonly Journal[]): void {
    const sequences = journals.map((journal) => journal.lastSequence);
    const earlier = journals.map((journal) => journal.confirming);
    const confirmAll = async (): Promise<void> => {
      await Promise.allSettled([...journals.map((journal) => journal.syncOwn()), ...earlier]);
      journals.forEach((journal, index) => {
        if (journal.confirming === confirming) journal.confirming = undefined;
        journal.owedConfirmation = sequences[index];
        try {
          journal.confirm();
        } catch (error) {
          journal.log.warn({ journal: journal.folder, err: error }, 'Put off confirming a shared statement');
        }
      });
    };
    const confirming = confirmAll();
    for (const journal of journals) journal.confirming = confirming;
  }

  /** Ends the current segment. What it holds may be flushed once `confirming`, as it is now, has resolved. */
  seal(): void {
    const { open } = this;
    this.open = undefined;
    if (open) fs.closeSync(open.descriptor);
  }

  /** Nothing is appended after this. */
  close(): void {
    this.isClosed = true;
    this.seal();
  }

  /** The segments that have records after this one. */
  pathsAfter(sequence: number): string[] {
    return this.segments.filter((segment) => segment.lastSequence > sequence).map(({ path }) => path);
  }

  /** The records so far need no sync: they are in the database's files. */
  noteFlushed(sequence: number): void {
    this.syncedThrough = Math.max(this.syncedThrough, sequence);
    if (sequence >= (this.owedConfirmation ?? Infinity)) this.owedConfirmation = undefined;
  }

  /** Removes the sealed segments up to a record that is flushed. A reader of the journal may want an earlier one. */
  async discardThrough(sequence: number, isAllowed: () => boolean): Promise<void> {
    await Promise.allSettled([this.syncing]);
    const isSpent = (segment: Segment): boolean => segment.lastSequence <= sequence && segment !== this.open?.segment;
    for (const spent of this.segments.filter(isSpent)) {
      // An empty segment is named for the next record, and may be opened again for it.
      if (!isAllowed() || !this.segments.includes(spent) || spent.path === this.pathOf(this.lastSequence + 1)) continue;
      await remove(spent.path);
      this.segments = this.segments.filter((segment) => segment !== spent);
    }
  }

  /** For a database that is dropped: no sync touches the files after this. */
  async abandon(): Promise<void> {
    this.noteFlushed(this.lastSequence);
    await Promise.allSettled([this.syncing]);
  }

  /** Writes the confirmation that is owed, once the journal's own part is synced. */
  private confirm(): void {
    const owed = this.owedConfirmation;
    if (owed === undefined || owed > this.syncedThrough || this.isClosed) return;
    this.append([], [], owed);
    this.owedConfirmation = undefined;
  }

  private async syncOwn(): Promise<void> {
    const wanted = this.lastSequence;
    while (this.syncedThrough < wanted) {
      this.syncing ??= this.syncOrRetry().finally(() => {
        this.syncing = undefined;
      });
      await this.syncing;
    }
  }

  private pathOf(firstSequence: number): string {
    return join(this.folder, `journal-${String(firstSequence).padStart(15, '0')}`);
  }

  private startSegment(firstSequence: number): OpenSegment {
    const segment = { path: this.pathOf(firstSequence), lastSequence: firstSequence - 1 };
    const descriptor = fs.openSync(segment.path, 'w');
    // A segment whose only record failed or was retracted has this name too.
    this.segments = [...this.segments.filter(({ path }) => path !== segment.path), segment];
    this.unsyncedFolders.add(this.folder);
    return { segment, descriptor, size: 0 };
  }

  private async syncOrRetry(): Promise<void> {
    try {
      await this.syncFiles();
    } catch (error) {
      this.log.warn({ journal: this.folder, err: error }, 'Could not sync a journal, and will write it again');
      await this.syncFiles();
    }
  }

  private async syncFiles(): Promise<void> {
    const { lastSequence: through, unsyncedFolders: folders, mustRewrite } = this;
    this.unsyncedFolders = new Set();
    this.mustRewrite = false;
    const files = this.segments.flatMap((segment) => (segment.lastSequence > this.syncedThrough ? { ...segment } : []));
    try {
      for (const segment of files) await (mustRewrite ? rewrite(segment) : syncFile(segment.path));
      for (const folder of folders) await syncFolder(folder);
    } catch (error) {
      for (const folder of folders) this.unsyncedFolders.add(folder);
      this.mustRewrite = true;
      throw error;
    }
    this.syncedThrough = Math.max(this.syncedThrough, through);
  }
}

/** Writes a segment's records over themselves and syncs them, if the system still has them all. */
async function rewrite({ path, lastSequence }: Segment): Promise<void> {
  const bytes = await fs.promises.readFile(path);
  const firstSequence = Number(SEGMENT_NAME.exec(basename(path))?.[1]);
  let size = 0;
  for (let sequence = firstSequence; sequence <= lastSequence; sequence++) {
    const record = recordAt(bytes, size);
    if (record?.sequence !== sequence) throw new Error(`Record ${sequence} of ${path} can no longer be read`);
    size += record.size;
  }
  await fs.promises.writeFile(path, bytes.subarray(0, size), { flag: 'r+', flush: true });
}
