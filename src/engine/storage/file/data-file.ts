import fs from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '../../duckdb/failures.js';
import type { DuckDb } from '../../duckdb/instance.js';
import { type Sql, sql, text } from '../../duckdb/sql.js';
import { remove, syncPath } from '../disk.js';

/**
 * DuckDB skips whole row groups by their least and greatest values. Smaller ones speed up reads of a few subtables,
 * but each costs memory, and time in every checkpoint.
 */
const ROW_GROUP_ROWS = 32_768;

/** Part of the stored format: without it, a newer DuckDB would choose its own. */
const STORAGE_VERSION = 'v1.5.0';

const FILE_NAME = /^data-(\d+)\.duckdb/;
const pathOf = (folder: string, generation: number): string => join(folder, `data-${generation}.duckdb`);

/** A database's DuckDB file, attached. A file is replaced by one of the next generation, never rewritten in place. */
export class DataFile {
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
    await syncPath(folder);
    return DataFile.attach(duck, path, generation);
  }

  /** Removes the drafts and the replaced files that a crash left. */
  static async removeOthers(folder: string, current: DataFile | undefined): Promise<void> {
    for (const name of await fs.promises.readdir(folder)) {
      const generation = FILE_NAME.exec(name)?.[1];
      if (generation !== undefined && Number(generation) !== current?.generation) await remove(join(folder, name));
    }
  }

  private static async attach(duck: DuckDb, path: string, generation: number): Promise<DataFile> {
    const name = duck.newAttachmentName();
    await duck.run(sql`ATTACH ${text(path)} AS ${name}
      (TYPE duckdb, ROW_GROUP_SIZE ${ROW_GROUP_ROWS}, STORAGE_VERSION ${text(STORAGE_VERSION)})`);
    return new DataFile(duck, path, generation, name);
  }

  /** Folds DuckDB's own log into the file. Resolves to false if a running query still needs the old state. */
  async checkpoint(): Promise<boolean> {
    try {
      await this.duck.run(sql`CHECKPOINT ${this.name}`);
      return true;
    } catch (error) {
      if (messageOf(error).includes('Cannot CHECKPOINT')) return false;
      throw error;
    }
  }

  /** Queries that have started go on to their end. */
  detach(): Promise<void> {
    return this.duck.run(sql`DETACH DATABASE IF EXISTS ${this.name}`);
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
