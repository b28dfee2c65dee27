import type { Log } from '../../../core/log.js';
import type { Contents } from '../database/contents.js';
import { loadContents } from '../database/load.js';
import { Output } from '../files/output.js';
import type { OpenSegment, Segment } from '../files/segment.js';
import type { DatabaseFolder } from '../folder/data-folder.js';
import { FileSet, type MakeFile } from '../manifest/file-set.js';
import { type ListedFile, type Manifest, NO_MANIFEST } from '../manifest/manifest.js';
import { Version } from '../manifest/version.js';
import { compareCatalog, compareCounts, compareRows } from './compare.js';
import type { OldCatalog } from './old-catalog.js';
import type { OldFile } from './old-file.js';
import { type Portion, planPortions, readPortion, rowCountIn } from './old-rows.js';
import { writeCatalog } from './write-catalog.js';
import { writeRows } from './write-rows.js';

/** A file of rows takes portions until it is this long, since the store keeps every file open. */
const FILE_BYTES = 8 * 1024 * 1024;
const PROGRESS_PERIOD_MS = 5000;

/** Turns one DuckDB file into files of format 2. Their manifest is written only once they are found to be equal. */
export class Conversion {
  private readonly rowFiles: ListedFile[] = [];
  private readonly segments: Segment[] = [];
  private rowCount = 0;
  private doneCount = 0;
  private reportedAt = performance.now();

  constructor(
    private readonly folder: DatabaseFolder,
    private readonly file: OldFile,
    private readonly old: OldCatalog,
    private readonly log: Log,
  ) {}

  /** Resolves to the number of rows. If it fails, it leaves no file. */
  async run(): Promise<number> {
    const files = new FileSet(this.folder.path, NO_MANIFEST, undefined);
    try {
      await files.change(async (makeFile) => {
        const manifest = await this.writeFiles(makeFile);
        return { manifest: () => manifest };
      });
    } finally {
      await files.close();
    }
    return this.rowCount;
  }

  private async writeFiles(makeFile: MakeFile): Promise<Manifest> {
    const { folder, file, old, rowFiles, segments } = this;
    const { sequence, nextTableId } = old;
    const catalog = [await writeCatalog(file, old, makeFile)];
    const withoutRows = { ...NO_MANIFEST, sequence, nextTableId, catalog };
    const { contents } = await loadContents(folder, withoutRows);
    await compareCatalog(file, old, contents);

    const portions = await planPortions(file, old);
    this.rowCount = rowCountIn(portions.flat());
    while (portions.length > 0) {
      await makeFile('rows', async ({ fd }, name) => {
        const output = new Output(fd);
        const countBefore = segments.length;
        while (portions.length > 0 && output.size < FILE_BYTES) {
          await this.copy(portions.shift() as Portion, contents, output, name);
        }
        if (segments.length > countBefore) rowFiles.push({ name, size: output.size });
      });
    }
    await this.reading(rowFiles, segments, (open) => compareCounts(file, old, contents, open));
    return { ...withoutRows, rowFiles, segments };
  }

  private async copy(portion: Portion, contents: Contents, output: Output, name: string): Promise<void> {
    const { sequence, definition } = this.old;
    const tables = await readPortion(this.file, this.old, portion);
    const written = writeRows(output, tables, definition.precision);
    const segments = written.map((segment) => ({ file: name, ...segment, sequence }));
    await this.reading([{ name, size: output.size }], segments, async (open) => {
      for (const rows of tables) compareRows(rows, contents, open);
    });
    this.segments.push(...segments);
    this.doneCount += rowCountIn(portion);
    this.reportProgress();
  }

  private async reading(
    rowFiles: readonly ListedFile[],
    segments: readonly Segment[],
    work: (open: readonly OpenSegment[]) => Promise<void>,
  ): Promise<void> {
    const version = new Version(this.folder.path, { ...NO_MANIFEST, rowFiles, segments });
    try {
      await work(version.segments);
    } finally {
      version.release();
    }
  }

  private reportProgress(): void {
    if (performance.now() - this.reportedAt < PROGRESS_PERIOD_MS) return;
    this.reportedAt = performance.now();
    const { folder, doneCount, rowCount } = this;
    const percent = Math.floor((100 * doneCount) / rowCount);
    this.log.info({ database: folder.name }, `Upgrading database ${folder.name}: ${percent}% of ${rowCount} rows`);
  }
}
