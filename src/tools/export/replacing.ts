import { existsSync, realpathSync, statSync } from 'node:fs';
import { rename, rm, writeFile } from 'node:fs/promises';

/** A failure leaves no file that looks complete, and an earlier file as it was. A pipe or a device is just written. */
export async function replacing(output: string, write: (path: string) => Promise<void>): Promise<void> {
  const exists = existsSync(output);
  if (exists && !statSync(output).isFile()) return write(output);
  const path = exists ? realpathSync(output) : output;
  const partial = `${path}.${process.pid}.partial`;
  try {
    if (exists) await writeFile(partial, '', { mode: statSync(path).mode });
    await write(partial);
    await rename(partial, path);
  } finally {
    await rm(partial, { force: true });
  }
}
