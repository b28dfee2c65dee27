import fs from 'node:fs';
import { join } from 'node:path';
import { SqlError } from '../../core/errors.js';
import { messageOf } from '../../core/message-of.js';
import { requestHold } from './backup/control.js';
import { sha256Of } from './backup/copy.js';
import { jsonFilesIn } from './backup/hold.js';
import { type BackupIndex, hasIndex, isSettled, readIndex, storedPath } from './backup/index-file.js';
import { checkDatabase, type Fault, type Findings, type SettledSize } from './check/database.js';
import { checkFormat, isDropped, listDatabaseFolders } from './folder/data-folder.js';
import { OLD_FORMAT } from './upgrade/old-folder.js';

const WHOLE: SettledSize = () => Infinity;

/** Reads every checksum of a data folder or a backup, and changes nothing. */
export async function checkFolder(folder: string): Promise<Findings> {
  if (hasIndex(folder)) return checkBackup(folder, await readIndex(folder));
  const format = await checkFormat(folder);
  if (format === undefined) {
    throw new SqlError('invalidOperation', `${folder} is neither a data folder of Tidegate's nor a complete backup`);
  }
  const hold = await requestHold(folder);
  if (hold === undefined) return checkData(folder, WHOLE);
  try {
    if (format === OLD_FORMAT) {
      const message = `A server of format ${format} keeps the files of ${folder} locked: stop it, or check a backup`;
      throw new SqlError('invalidOperation', message);
    }
    const sizes = new Map(hold.files.map(({ path, size }) => [join(folder, path), size]));
    const findings = await checkData(folder, (path) => sizes.get(path) ?? 0);
    await hold.confirm();
    return findings;
  } finally {
    hold.release();
  }
}

async function checkBackup(backup: string, index: BackupIndex): Promise<Findings> {
  const databases = await listDatabaseFolders(backup);
  const faults: Fault[] = [];
  for (const { path, sha256 } of index.files) {
    const stored = storedPath(backup, index, path);
    const exists = fs.existsSync(stored);
    if (exists && (await sha256Of(stored)) === sha256) continue;
    const database = databases.find((folder) => folder.path === join(stored, '..'))?.name;
    faults.push({ database, problem: `${path} ${exists ? 'has changed since it was copied' : 'is missing'}` });
  }
  // Until its files have their own names, a backup is no likeness of a data folder.
  const inside = isSettled(backup, index) ? (await checkData(backup, WHOLE)).faults : [];
  return { fileCount: index.files.length, faults: [...faults, ...inside] };
}

async function checkData(dataDir: string, settledSize: SettledSize): Promise<Findings> {
  const jsonFiles = jsonFilesIn(dataDir);
  const total: Findings = {
    fileCount: jsonFiles.length,
    faults: jsonFiles.flatMap((name) => checkJson(dataDir, name)),
  };
  const paths = new Map<string, string>();
  for (const folder of await listDatabaseFolders(dataDir)) {
    if (isDropped(folder)) continue;
    const { name: database, path } = folder;
    const { fileCount, faults } = await checkDatabase(folder, settledSize);
    // A running server may have dropped it meanwhile.
    if (isDropped(folder) || !fs.lstatSync(path, { throwIfNoEntry: false })) continue;
    total.fileCount += fileCount;
    for (const fault of faults) total.faults.push(fault);
    if (fileCount === 0) continue;
    if (paths.has(database))
      total.faults.push({ database, problem: `both ${paths.get(database)} and ${path} hold it` });
    paths.set(database, path);
  }
  return total;
}

function checkJson(dataDir: string, name: string): Fault[] {
  try {
    JSON.parse(new TextDecoder().decode(fs.readFileSync(join(dataDir, name))));
    return [];
  } catch (error) {
    // The parser's own message would quote the file, which may hold password hashes.
    return [
      { problem: `${name} cannot be read: ${error instanceof SyntaxError ? 'it is not JSON' : messageOf(error)}` },
    ];
  }
}
