import fs from 'node:fs';
import { join } from 'node:path';
import { Slots } from '../../../core/slots.js';
import { remove, syncFolder } from '../folder/disk.js';
import { filesOf, IMMUTABLE_FILE, type Manifest, newFileName, newManifestName, writeManifest } from './manifest.js';
import { Version } from './version.js';

/** Makes the files of one change. Each is synced by the time its promise resolves. */
export type MakeFile = <Result>(
  prefix: 'rows' | 'catalog',
  fill: (file: fs.promises.FileHandle, name: string) => Promise<Result>,
) => Promise<Result>;

export interface Edit {
  /** Is given the manifest that counts when its turn comes. */
  manifest(current: Manifest): Manifest;
  /** Runs in the same step as the new version becomes the current one. */
  afterwards?(): void;
}

/** The immutable files of one database, which change only by a new manifest. */
export class FileSet {
  current: Version;
  private readonly commits = new Slots(1);
  /** No manifest lists them yet. */
  private readonly drafts = new Set<string>();
  private lastNumber: number;

  constructor(
    private readonly folder: string,
    manifest: Manifest,
    public manifestName: string | undefined,
  ) {
    this.current = new Version(folder, manifest);
    this.lastNumber = manifest.number;
  }

  /** After a crash, the files are as they were before it or as they are after. */
  async change(prepare: (makeFile: MakeFile) => Promise<Edit>): Promise<void> {
    const made: string[] = [];
    const makeFile: MakeFile = async (prefix, fill) => {
      const name = newFileName(prefix);
      made.push(name);
      this.drafts.add(name);
      const file = await fs.promises.open(join(this.folder, name), 'wx');
      try {
        const result = await fill(file, name);
        await file.sync();
        return result;
      } finally {
        await file.close();
      }
    };
    try {
      let edit: Edit;
      try {
        edit = await prepare(makeFile);
        if (made.length > 0) await syncFolder(this.folder);
      } catch (error) {
        await Promise.allSettled(made.map((name) => remove(join(this.folder, name))));
        throw error;
      }
      await this.commits.run(() => this.commit(edit, made));
    } finally {
      for (const name of made) this.drafts.delete(name);
    }
  }

  /** Removes the files that the current manifest does not need: those it replaced, and what a crash left. */
  sweep(isAllowed: () => boolean): Promise<void> {
    return this.commits.run(async () => {
      // A manifest whose commit failed may be on the disk all the same, until a later one outranks it.
      if (this.lastNumber > this.current.manifest.number || !isAllowed()) return;
      const needed = new Set([this.manifestName, ...filesOf(this.current.manifest).map(({ name }) => name)]);
      const isSpent = (name: string): boolean =>
        IMMUTABLE_FILE.test(name.replace(/\.new$/, '')) && !needed.has(name) && !this.drafts.has(name);
      const spent = (await fs.promises.readdir(this.folder)).filter(isSpent);
      if (spent.length === 0) return;
      // After a kill, the current manifest may be one whose name has not reached the disk.
      await syncFolder(this.folder);
      for (const name of spent) if (isAllowed()) await remove(join(this.folder, name));
    });
  }

  /** Resolves once no sweep is under way. The files stay open for those who hold them. */
  close(): Promise<void> {
    return this.commits.run(async () => this.current.release());
  }

  private async commit(edit: Edit, made: readonly string[]): Promise<void> {
    const manifest = { ...edit.manifest(this.current.manifest), number: ++this.lastNumber };
    const name = newManifestName(manifest);
    let version: Version;
    try {
      await writeManifest(this.folder, name, manifest);
      version = new Version(this.folder, manifest, this.current);
    } catch (error) {
      await Promise.allSettled([this.undo(name, made)]);
      throw error;
    }
    const old = this.current;
    this.current = version;
    this.manifestName = name;
    edit.afterwards?.();
    old.release();
  }

  /** The files go only once the manifest that lists them is surely gone. */
  private async undo(manifestName: string, made: readonly string[]): Promise<void> {
    for (const name of [`${manifestName}.new`, manifestName]) await remove(join(this.folder, name));
    await syncFolder(this.folder);
    this.lastNumber--;
    for (const name of made) await remove(join(this.folder, name));
  }
}
