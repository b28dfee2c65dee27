import fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { messageOf } from '../../duckdb/failures.js';
import type { DuckDb } from '../../duckdb/instance.js';
import { type Sql, sql, text } from '../../duckdb/sql.js';
import { freeBytes, remove, syncPath } from '../disk.js';

/**
 * DuckDB skips whole row groups by their least and greatest values. Smaller ones speed up reads of a few subtables,
 * but each costs memory, and time in every checkpoint.
 */
export const ROW_GROUP_ROWS = 32_768;

/** A quarter of DuckDB's default: row groups this small leave much of a larger block empty. */
const BLOCK_BYTES = 65_536;

/** Part of the stored format: without it, a newer DuckDB would choose its own. */
const STORAGE_VERSION = 'v1.5.0';

/** What a checkpoint may need beyond the size of the log. */
const CHECKPOINT_MARGIN_BYTES = 4 * 1024 * 1024;

const FILE_NAME = /^data-(\d+)\.duckdb/;
const pathOf = (folder: string, generation: number): string => join(folder, `data-${generation}.duckdb`);

/** A database's DuckDB file, attached. A file is replaced by one of the next generation, never rewritten in place. */
export class DataFile {
  private isAttached = false;

  private constructor(
    private readonly duck: DuckDb,
    readonly path: string,
    readonly generation: number,
    /** What SQL calls it. */
    readonly name: Sql,
  ) {}

  /** Attaches the folder's newest whole file, if there is one. */
  static async open(duck: DuckDb, folder: string): Promise<DataFile | undefined> {
    const generations = (await fs.promises.readdir(folder))
      .filter((name) => name.endsWith('.duckdb'))
      .map((name) => Number(FILE_NAME.exec(name)?.[1] ?? 0));
    const generation = Math.max(0, ...generations);
    return generation === 0 ? undefined : DataFile.attach(duck, pathOf(folder, generation), generation);
  }

  /** After a crash, the file is there with all that `fill` put in it, or not at all. */
  static async create(
    duck: DuckDb,
    folder: string,
    generation: number,
    fill: (draft: Sql) => Promise<void>,
  ): Promise<DataFile> {
    const path = pathOf(folder, generation);
    const draftPath = `${path}.draft`;
    await removeWithLog(draftPath);
    const draft = await DataFile.attach(duck, draftPath, generation);
    try {
      await fill(draft.name);
      await duck.run(sql`CHECKPOINT ${draft.name}`);
      await draft.detach();
    } catch (error) {
      await Promise.allSettled([draft.discard()]);
      throw error;
    }
    await fs.promises.rename(draftPath, path);
    try {
      await syncPath(folder);
      return await DataFile.attach(duck, path, generation);
    } catch (error) {
      // The older file stays in use, so this one must not take its place at the next start.
      await removeWithLog(path);
      await syncPath(folder);
      throw error;
    }
  }

  /** Removes the drafts and the replaced files that a crash left. */
  static async removeOthers(folder: string, current: DataFile | undefined): Promise<void> {
    for (const name of await fs.promises.readdir(folder)) {
      const generation = FILE_NAME.exec(name)?.[1];
      if (generation !== undefined && Number(generation) !== current?.generation) await remove(join(folder, name));
    }
  }

  /** Whether the name is that of the file or of its log. */
  static isPartOf(file: DataFile | undefined, name: string): boolean {
    return file !== undefined && [basename(file.path), `${basename(file.path)}.wal`].includes(name);
  }

  private static async attach(duck: DuckDb, path: string, generation: number): Promise<DataFile> {
    const file = new DataFile(duck, path, generation, duck.newAttachmentName());
    await file.ensureAttached();
    return file;
  }

  async ensureAttached(): Promise<void> {
    if (this.isAttached) return;
    await this.duck.run(sql`ATTACH ${text(this.path)} AS ${this.name} (TYPE duckdb, BLOCK_SIZE ${BLOCK_BYTES},
      ROW_GROUP_SIZE ${ROW_GROUP_ROWS}, STORAGE_VERSION ${text(STORAGE_VERSION)})`);
    this.isAttached = true;
  }

  /** After a failed checkpoint, DuckDB has to read the file and its log anew. */
  async reattach(): Promise<void> {
    await this.detach();
    await this.ensureAttached();
  }

  /**
   * Folds DuckDB's own log into the file. Resolves to false if a running query still needs the old state, or the disk
   * may lack the room.
   */
  async checkpoint(): Promise<boolean> {
    const logBytes = fs.statSync(`${this.path}.wal`, { throwIfNoEntry: false })?.size ?? 0;
    if (freeBytes(dirname(this.path)) < 2 * logBytes + CHECKPOINT_MARGIN_BYTES) return false;
    try {
      await this.duck.run(sql`CHECKPOINT ${this.name}`);
      return true;
    } catch (error) {
      if (messageOf(error).includes('Cannot CHECKPOINT')) return false;
      throw error;
    }
  }

  /** Queries that have started go on to their end. */
  async detach(): Promise<void> {
    this.isAttached = false;
    try {
      await this.duck.run(sql`DETACH DATABASE IF EXISTS ${this.name}`);
    } catch (error) {
      // The log stays beside the file, so nothing is lost.
      if (!messageOf(error).includes('CHECKPOINT during DETACH failed')) throw error;
    }
  }

  async discard(): Promise<void> {
    try {
      await this.detach();
    } finally {
      await removeWithLog(this.path);
    }
  }
}

async function removeWithLog(path: string): Promise<void> {
  await remove(`${path}.wal`);
  await remove(path);
}
