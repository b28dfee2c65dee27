import { open, rename } from 'node:fs/promises';
import { dirname } from 'node:path';
import { syncFolder } from './storage/folder/disk.js';

const OWNER_ONLY = 0o600;

/** After a crash or a power cut, the file is the old one or the new one. */
export async function replaceFile(path: string, content: string): Promise<void> {
  const draft = await open(`${path}.tmp`, 'w', OWNER_ONLY);
  try {
    await draft.writeFile(content);
    await draft.sync();
  } finally {
    await draft.close();
  }
  await rename(`${path}.tmp`, path);
  await syncFolder(dirname(path));
}
