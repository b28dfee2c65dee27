import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import { SettingsError } from '../config/settings.js';

/** Reads a password from the terminal without showing it. */
export async function askPassword(): Promise<string> {
  if (!process.stdin.isTTY) throw new SettingsError('-p needs a terminal to ask on; set TIDEGATE_PASSWORD instead');
  const nowhere = new Writable({ write: (_chunk, _encoding, done) => done() });
  const terminal = createInterface({ input: process.stdin, output: nowhere, terminal: true, historySize: 0 });
  process.stderr.write('Password: ');
  try {
    for await (const line of terminal) return line;
    throw new SettingsError('no password was given');
  } finally {
    terminal.close();
    process.stderr.write('\n');
  }
}
