import fs from 'node:fs';
import { join } from 'node:path';
import type { OpenFile, OpenSegment } from '../files/segment.js';
import type { ListedFile, Manifest } from './manifest.js';

interface HeldFile {
  readonly open: OpenFile;
  holders: number;
}

let serial = 0;

/**
 * A manifest with its files of rows open. Whoever reads them holds it, so a file stays readable after a merge has
 * removed its name, and is closed with the last version that lists it.
 */
export class Version {
  readonly segments: readonly OpenSegment[];
  private readonly files = new Map<string, HeldFile>();
  private holders = 1;

  /** It shares the files that `previous` has open, and keeps the identity of its segments. */
  constructor(
    folder: string,
    readonly manifest: Manifest,
    previous?: Version,
  ) {
    try {
      for (const listed of manifest.rowFiles) {
        const file = previous?.files.get(listed.name) ?? openFile(folder, listed);
        file.holders++;
        this.files.set(listed.name, file);
      }
    } catch (error) {
      this.release();
      throw error;
    }
    const known = new Map(previous?.segments.map((segment) => [segment.listed, segment]));
    this.segments = manifest.segments.map(
      (listed) => known.get(listed) ?? { ...listed, listed, open: (this.files.get(listed.file) as HeldFile).open },
    );
  }

  hold(): this {
    this.holders++;
    return this;
  }

  release(): void {
    if (--this.holders > 0) return;
    for (const file of this.files.values()) {
      // Closing the last hold on a removed file frees its blocks, which takes a while. Nothing depends on it.
      if (--file.holders === 0) fs.close(file.open.descriptor, () => {});
    }
  }
}

function openFile(folder: string, { name }: ListedFile): HeldFile {
  return { open: { name, descriptor: fs.openSync(join(folder, name), 'r'), serial: serial++ }, holders: 0 };
}
